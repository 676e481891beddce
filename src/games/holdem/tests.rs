//! Kinds of hand against a slow classifier that shares no code with them, and flops against a plain count.

use std::collections::{BTreeMap, BTreeSet};

use super::{Card, Hand, Kind, Kinds, RANKS, SUITS, Texture, all_flops};
use crate::named::Named;

fn cards(text: &str) -> Vec<Card> {
    let place = |all: &[char], own: u8| all.iter().position(|&name| name == char::from(own)).unwrap() as u8;
    text.as_bytes().chunks(2).map(|card| Card::new(place(&RANKS, card[0]), place(&SUITS, card[1]))).collect()
}

/// The category of up to five cards, from 0 for a high card, and then their ranks in the order in which they count.
fn rank_of(five: &[Card]) -> (u8, Vec<u8>) {
    let count = |rank: u8| five.iter().filter(|card| card.rank() == rank).count();
    let mut ranks = Vec::from_iter(five.iter().map(|card| card.rank()));
    ranks.sort_by_key(|&rank| std::cmp::Reverse((count(rank), rank)));
    let shape = Vec::from_iter(ranks.iter().map(|&rank| count(rank)));
    let is_flush = five.len() == 5 && five.iter().all(|card| card.suit() == five[0].suit());
    let is_wheel = ranks == [12, 3, 2, 1, 0];
    let is_straight = is_wheel || (shape == [1; 5] && ranks[0] - ranks[4] == 4);
    let category = match shape[..] {
        _ if is_straight && is_flush => 8,
        [4, ..] => 7,
        [3, 3, 3, 2, 2] => 6,
        _ if is_flush => 5,
        _ if is_straight => 4,
        [3, ..] => 3,
        [2, 2, 2, 2, ..] => 2,
        [2, ..] => 1,
        _ => 0,
    };
    (category, if is_wheel { vec![3] } else { ranks })
}

fn best(all: &[Card]) -> (u8, Vec<u8>) {
    let subsets = (0_u32..1 << all.len()).filter(|subset| subset.count_ones() as usize == all.len().min(5));
    subsets
        .map(|subset| rank_of(&Vec::from_iter((0..all.len()).filter(|at| subset >> at & 1 == 1).map(|at| all[at]))))
        .max()
        .unwrap()
}

fn slow_made(own: [Card; 2], board: &[Card]) -> &'static str {
    let (with, without) = (best(&[&own[..], board].concat()), best(board));
    if with.0 >= 4 && with > without && (with.0, without.0) != (7, 7) {
        return ["straight", "flush", "full house", "quads", "straight flush"][usize::from(with.0 - 4)];
    }
    let from_the_top = Vec::from_iter(BTreeSet::from_iter(board.iter().map(|card| card.rank())).into_iter().rev());
    let hits =
        Vec::from_iter(board.iter().map(|card| card.rank()).filter(|&rank| own.iter().any(|card| card.rank() == rank)));
    let hit_ranks = BTreeSet::from_iter(&hits).len();
    match hits[..] {
        [_, ..] if own[0].rank() == own[1].rank() => "set",
        [] if own[0].rank() == own[1].rank() => ["underpair", "overpair"][usize::from(own[0].rank() > from_the_top[0])],
        _ if hits.len() > hit_ranks => "trips",
        [_, _] => "two pair",
        [rank] if rank == from_the_top[0] => "top pair",
        [rank] if rank == from_the_top[1] => "second pair",
        [_] => "weak pair",
        _ if own.iter().any(|card| RANKS[usize::from(card.rank())] == 'A') => "ace high",
        _ => "no made hand",
    }
}

/// The top of the best straight, with the five as 3.
fn slow_straight(all: &[Card]) -> Option<i8> {
    let has = |rank: i8| all.iter().any(|card| card.rank() == rank.rem_euclid(13) as u8);
    (3..13).rev().find(|&top| (top - 4..=top).all(has))
}

fn slow_kinds(own: [Card; 2], board: &[Card]) -> BTreeSet<&'static str> {
    let (all, mut kinds) = ([&own[..], board].concat(), BTreeSet::from([slow_made(own, board)]));
    let (category, unseen) = (best(&all).0, Card::all().filter(|card| !all.contains(card) && board.len() < 5));
    let flushes = |more: &[Card]| {
        own.iter().any(|card| all.iter().chain(more).filter(|other| other.suit() == card.suit()).count() >= 5)
    };
    let to_a_flush = category < 5 && unseen.clone().any(|card| flushes(&[card]));
    let straightens =
        |card: &Card| slow_straight(&[&all, &[*card][..]].concat()) > slow_straight(&[board, &[*card]].concat());
    let outs =
        BTreeSet::from_iter(unseen.clone().filter(|card| category < 4 && straightens(card)).map(Card::rank)).len();
    let runners = || unseen.clone().any(|one| unseen.clone().any(|other| one != other && flushes(&[one, other])));
    kinds.extend(to_a_flush.then_some("flush draw"));
    kinds.extend((outs > 0).then_some(if outs == 1 { "gutshot" } else { "open-ended" }));
    kinds.extend((to_a_flush && outs > 0).then_some("combo draw"));
    kinds.extend((board.len() == 3 && category < 5 && !to_a_flush && runners()).then_some("backdoor flush draw"));
    kinds.extend(if to_a_flush || outs > 0 { Some("draw") } else { kinds.contains("no made hand").then_some("air") });
    kinds
}

#[test]
fn kinds_are_those_of_a_slow_classifier() {
    let awkward = [
        "7s7h7d",
        "KsKh3d",
        "As2s3s",
        "QhJhTh",
        "9s8h7d6c",
        "KsKh8d8c",
        "7s7h7d7c",
        "9s8s7s6s",
        "9s8h7d6c5s",
        "AsKs9s5s2s",
        "7s7h7d7cKs",
        "7s7h7dKcKs",
        "9s8s7s6s5s",
        "KsKh8d8c3s",
        "5s4h3d2cAs",
        "7s7h7dKc2s",
    ];
    let (mut random, mut seen) = (fastrand::Rng::with_seed(29), BTreeSet::new());
    let dealt = Vec::from_iter((0..45).map(|board| random.choose_multiple(Card::all(), 3 + board % 3)));
    for board in awkward.map(cards).into_iter().chain(dealt) {
        for hand in Hand::all().filter(|hand| hand.0.iter().all(|card| !board.contains(card))) {
            let found = BTreeSet::from_iter(Kinds::of(hand, &board).iter().map(Kind::name));
            assert_eq!(
                found,
                slow_kinds(hand.0, &board),
                "{hand} on {}",
                String::from_iter(board.iter().map(Card::to_string))
            );
            seen.extend(found);
        }
    }
    assert_eq!(seen.len(), Kind::ALL.len());
}

#[test]
fn each_flop_stands_for_those_that_differ_only_in_suits() {
    let shape = |flop: &[Card]| {
        let mut by_suit =
            [0, 1, 2, 3].map(|suit| BTreeSet::from_iter(flop.iter().filter(|c| c.suit() == suit).map(|c| c.rank())));
        by_suit.sort();
        by_suit
    };
    let mut counted = BTreeMap::new();
    for hand in Hand::all() {
        for third in Card::all().filter(|&card| card > hand.0[1]) {
            *counted.entry(shape(&[hand.0[0], hand.0[1], third])).or_insert(0) += 1;
        }
    }
    let flops = all_flops();
    assert_eq!((flops.len(), flops.iter().map(|(_, count)| count).sum::<u32>()), (1755, 22_100));
    assert_eq!(BTreeMap::from_iter(flops.iter().map(|(flop, count)| (shape(flop), *count))), counted);
}

#[test]
fn textures() {
    for (board, expected) in [
        ("Ks8d3c", "K rainbow unpaired disconnected"),
        ("As4s5d", "A two-tone unpaired connected"),
        ("Jh9h2h", "J monotone unpaired semi-connected"),
        ("7s7h7d", "7 rainbow trips disconnected"),
        ("QsQh9s2sKd", "K three-flush paired connected"),
    ] {
        let Texture { high, suits, pairing, connection } = Texture::of(&cards(board));
        assert_eq!(format!("{high} {suits} {pairing} {connection}"), expected);
    }
}
