//! The corner of a matrix that holds the most played rows and columns.

use serde_json::{Value, json};

use super::tree::{by_support, shortened};
use crate::form::Origin;
use crate::{Player, SequenceForm, Values};

const MOST_LINES: usize = 100;

/// Nothing, unless the game is a matrix.
pub(super) fn data(game: &SequenceForm, values: &Values) -> Option<Value> {
    let Origin::Matrix = game.origin else { return None };
    let lines = Player::BOTH.map(|player| Vec::from_iter(by_support(values, player, 0).into_iter().take(MOST_LINES)));
    let edge = |player: Player| {
        let line = |&action: &usize| {
            json!({
                "label": shortened(&game.action_label(player, 0, action)),
                "probability": values.strategies[player].probabilities(0)[action],
                "value": values.get(player, 0).and_then(|at| at.values).map(|values| values[action]),
            })
        };
        lines[player].iter().map(line).collect::<Vec<_>>()
    };
    let cells = |&row: &usize| {
        let mut plan = vec![0.0; game.treeplex(Player::One).sequences()];
        plan[row + 1] = 1.0;
        let gains = game.losses(Player::Two, &plan);
        lines[Player::Two].iter().map(|column| game.scale.payoff(-gains[column + 1])).collect::<Vec<f64>>()
    };
    Some(json!({
        "size": game.sequence_counts().map(|count| count - 1),
        "edges": Player::BOTH.map(edge),
        "cells": lines[Player::One].iter().map(cells).collect::<Vec<_>>(),
    }))
}
