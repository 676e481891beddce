//! Reads an `.efg` tree in one pass, with an explicit stack.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use foldhash::HashMap;

use super::lexer::Token;
use super::{Header, Lexer, pair};
use crate::Player;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::form::{Labels, TextList};
use crate::game::{TreeSink, check_payoff, normalise_chance};
use crate::limits::MAX_DEPTH;

/// Streams the tree into `sink`. A game of more or fewer players is still read through, to find any fault in it.
pub(crate) fn read(lexer: &mut Lexer<'_>, sink: &mut dyn TreeSink) -> Result<FileLabels> {
    let header = Header::read(lexer, "EFG", "2")?;
    lexer.skip(Token::Text)?;
    let movers = (0..=header.players.len()).map(|_| Infosets::default()).collect();
    let labels = FileLabels { header, movers };
    let mut reader = Reader {
        lexer,
        sink: labels.header.two_players().is_ok().then_some(sink),
        labels,
        chances: Vec::new(),
        outcomes: HashMap::default(),
        outcome_names: TextList::default(),
        outcome_payoffs: Vec::new(),
        name: String::new(),
        numbers: Vec::new(),
    };
    reader.tree()?;
    reader.labels.header.two_players()?;
    Ok(reader.labels)
}

/// The names and numbers that a file gives its infosets.
pub(crate) struct FileLabels {
    header: Header,
    /// Chance, then each player.
    movers: Vec<Infosets>,
}

/// One mover's infosets, in order of first appearance.
#[derive(Default)]
struct Infosets {
    index_of: HashMap<u64, usize>,
    records: Vec<Record>,
    names: TextList,
    actions: TextList,
}

#[derive(Clone, Copy)]
struct Record {
    id: u64,
    line: u64,
    first_action: usize,
    actions: usize,
}

/// A node some of whose children are still to come.
struct Open {
    children_left: usize,
    line: u64,
    /// The sum of the outcomes from the root down to here.
    payoffs: [f64; 2],
}

struct Reader<'a, 'input> {
    lexer: &'a mut Lexer<'input>,
    sink: Option<&'a mut dyn TreeSink>,
    labels: FileLabels,
    /// The probability of each action of chance, as written.
    chances: Vec<f64>,
    /// Each outcome's index, and the line that first describes it.
    outcomes: HashMap<u64, (usize, u64)>,
    outcome_names: TextList,
    outcome_payoffs: Vec<f64>,
    /// Scratch space.
    name: String,
    numbers: Vec<f64>,
}

const CHANCE: usize = 0;

impl Reader<'_, '_> {
    fn tree(&mut self) -> Result<()> {
        if let Some(sink) = &mut self.sink {
            sink.begin(&self.labels)?;
        }
        let mut path = vec![Open { children_left: 1, line: 1, payoffs: [0.0; 2] }];
        while let Some(parent) = path.last_mut() {
            if self.lexer.peek()? == Token::End {
                let Open { children_left, line, .. } = parent;
                let cause =
                    format_args!("the file ends, but the node on line {line} lacks {children_left} of its subtrees");
                return Err(self.lexer.error(cause));
            }
            parent.children_left -= 1;
            let node = self.node(parent.payoffs)?;
            if path.len() > MAX_DEPTH {
                let cause = format_args!("the game is more than {MAX_DEPTH} moves deep");
                return Err(ErrorKind::TooLarge.because(cause).on_line(node.line));
            }
            path.push(node);
            while path.pop_if(|open| open.children_left == 0).is_some() {}
        }
        self.lexer.expect(Token::End, "nothing after the complete tree (does some node list too few actions?)")
    }

    fn node(&mut self, inherited: [f64; 2]) -> Result<Open> {
        let kind = self.lexer.keyword(&["c", "p", "t"])?;
        let (line, column) = self.lexer.place();
        self.lexer.expect(Token::Text, "the node's name in quotes")?;
        let mover = match kind {
            0 => Some(CHANCE),
            1 => Some(self.player()?),
            _ => None,
        };
        let infoset = mover.map(|mover| self.infoset(mover).map(|index| (mover, index))).transpose()?;
        let (outcome, own) = self.outcome()?;
        let payoffs = [inherited[0] + own[0], inherited[1] + own[1]];
        let children_left = self.emit(infoset, payoffs, outcome, line).map_err(|error| error.at(line, column))?;
        Ok(Open { children_left, line, payoffs })
    }

    /// Passes a node on, and returns its number of children.
    fn emit(&mut self, infoset: Option<(usize, usize)>, payoffs: [f64; 2], outcome: u64, line: u64) -> Result<usize> {
        let Some((mover, index)) = infoset else {
            payoffs.into_iter().try_for_each(check_payoff)?;
            if let Some(sink) = &mut self.sink {
                sink.leaf(
                    payoffs,
                    &|| match self.outcomes.get(&outcome).map(|known| self.outcome_names.get(known.0)) {
                        None | Some("") => format!("the leaf on line {line} (outcome {outcome})"),
                        Some(name) => format!("the leaf on line {line} (outcome {outcome}, {})", quoted(name)),
                    },
                )?;
            }
            return Ok(0);
        };
        let Record { first_action, actions, .. } = self.labels.movers[mover].records[index];
        if mover == CHANCE {
            self.numbers.clear();
            self.numbers.extend_from_slice(&self.chances[first_action..][..actions]);
            normalise_chance(&mut self.numbers)?;
        }
        if let Some(sink) = &mut self.sink {
            sink.set_line(line);
            let label = |outcome: usize| self.labels.movers[CHANCE].actions.get(first_action + outcome).to_owned();
            match Player::from_number(mover as u64) {
                Some(player) => sink.decision(player, index, actions, &self.labels)?,
                None => sink.chance(&self.numbers, &label)?,
            }
        }
        Ok(actions)
    }

    fn player(&mut self) -> Result<usize> {
        let (number, players) = (self.lexer.integer("a player's number")?, self.labels.header.players.len());
        if number == 0 || number > players as u64 {
            return Err(self.lexer.error(format_args!("there is no player {number}: the header lists {players}")));
        }
        Ok(number as usize)
    }

    /// Reads an optional name and the brace that opens a description, and returns whether each was there.
    fn description(&mut self) -> Result<(bool, bool)> {
        self.name.clear();
        let named = self.lexer.peek()? == Token::Text;
        if named {
            self.name.push_str(&self.lexer.text("a name")?);
            self.lexer.expect(Token::Open, "`{` after the name")?;
        }
        Ok((named, named || self.lexer.skip(Token::Open)?))
    }

    /// Reads an infoset's number and any description, and returns its index.
    fn infoset(&mut self, mover: usize) -> Result<usize> {
        let id = self.lexer.integer("an infoset's number")?;
        let (line, column) = self.lexer.place();
        let fault = |what: &str| {
            let owner = if mover == CHANCE { "chance".to_owned() } else { format!("player {mover}") };
            ErrorKind::Malformed.because(format_args!("{owner}'s infoset {id} {what}")).at(line, column)
        };
        let (named, described) = self.description()?;
        let infosets = &mut self.labels.movers[mover];
        let index = *infosets.index_of.entry(id).or_insert(infosets.records.len());
        let known = infosets.records.get(index).copied();
        if !described {
            return known.map(|_| index).ok_or_else(|| fault("is used before its actions are listed"));
        }

        let first_action = known.map_or(infosets.actions.len(), |record| record.first_action);
        let mut same = known.is_some() && (!named || infosets.names.get(index) == self.name);
        let mut actions = 0;
        while actions == 0 || !self.lexer.skip(Token::Close)? {
            let (label, position) = (self.lexer.text("an action's label in quotes")?, first_action + actions);
            match known {
                Some(record) => same &= actions < record.actions && infosets.actions.get(position) == label,
                None => infosets.actions.push(&label),
            }
            if mover == CHANCE {
                let probability = self.lexer.number("a probability")?;
                match known {
                    Some(_) => same = same && self.chances[position] == probability,
                    None => self.chances.push(probability),
                }
            }
            actions += 1;
        }
        match known {
            Some(record) if same && actions == record.actions => {}
            Some(record) => return Err(fault(&format!("differs from its description on line {}", record.line))),
            None => {
                infosets.records.push(Record { id, line, first_action, actions });
                infosets.names.push(&self.name);
            }
        }
        Ok(index)
    }

    /// Reads an outcome's number and any description, and returns the number and the payoffs.
    fn outcome(&mut self) -> Result<(u64, [f64; 2])> {
        let id = self.lexer.integer("an outcome's number")?;
        let (line, column) = self.lexer.place();
        let fault = |what: &str| -> Error {
            ErrorKind::Malformed.because(format_args!("outcome {id} {what}")).at(line, column)
        };
        let (named, described) = self.description()?;
        if id == 0 {
            return if described { Err(fault("pays nothing, and takes no description")) } else { Ok((0, [0.0; 2])) };
        }
        if described {
            self.labels.header.payoffs(self.lexer, &mut self.numbers)?;
        }
        let players = self.labels.header.players.len();
        match self.outcomes.entry(id) {
            Entry::Vacant(_) if !described => Err(fault("is used before its payoffs are listed")),
            Entry::Vacant(vacant) => {
                vacant.insert((self.outcome_names.len(), line));
                self.outcome_names.push(&self.name);
                self.outcome_payoffs.extend_from_slice(&self.numbers);
                Ok((id, pair(&self.numbers)))
            }
            Entry::Occupied(known) => {
                let (index, first_line) = *known.get();
                let payoffs = &self.outcome_payoffs[index * players..][..players];
                if (named && self.outcome_names.get(index) != self.name) || (described && payoffs != self.numbers) {
                    return Err(fault(&format!("differs from its description on line {first_line}")));
                }
                Ok((id, pair(payoffs)))
            }
        }
    }
}

impl Labels for FileLabels {
    fn title(&self) -> &str {
        &self.header.title
    }

    fn player(&self, player: Player) -> &str {
        &self.header.players[player as usize]
    }

    fn id(&self, player: Player, infoset: usize) -> u64 {
        self.movers[player.number()].records[infoset].id
    }

    fn infoset(&self, player: Player, infoset: usize) -> Cow<'_, str> {
        self.movers[player.number()].names.get(infoset).into()
    }

    fn action(&self, player: Player, infoset: usize, action: usize) -> Cow<'_, str> {
        let infosets = &self.movers[player.number()];
        infosets.actions.get(infosets.records[infoset].first_action + action).into()
    }
}
