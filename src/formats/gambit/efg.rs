//! Reads an `.efg` tree in one pass, with an explicit stack.

use std::borrow::Cow;

use super::descriptions::{Descriptions, Subject};
use super::lexer::Token;
use super::{Header, Lexer, pair};
use crate::Player;
use crate::error::{ErrorKind, Result, quoted};
use crate::limits::MAX_DEPTH;
use crate::sum::CarefulSum;
use crate::tree::Labels;
use crate::tree::{TreeSink, check_payoff, normalise_chance};

/// Streams the tree into `sink`. A game of more or fewer players is still read through, to find any fault in it.
///
/// Also returns the memory that chance nodes and outcomes took on the way.
pub(crate) fn read(lexer: &mut Lexer<'_>, sink: &mut dyn TreeSink) -> Result<(FileLabels, usize)> {
    let header = Header::read(lexer, "EFG", "2")?;
    lexer.skip(Token::Text)?;
    let sink = header.two_players().is_ok().then_some(sink as &mut dyn TreeSink);
    let labels = FileLabels { infosets: header.players.iter().map(|_| Descriptions::default()).collect(), header };
    let (chances, outcomes) = Default::default();
    let mut reader = EfgReader { lexer, sink, labels, chances, outcomes, probabilities: Vec::new() };
    reader.tree()?;
    reader.labels.header.two_players()?;
    Ok((reader.labels, reader.chances.bytes() + reader.outcomes.bytes()))
}

/// The names and numbers that a file gives its players' infosets.
pub(crate) struct FileLabels {
    header: Header,
    infosets: Vec<Descriptions>,
}

/// A node some of whose children are still to come.
struct OpenNode {
    children_left: usize,
    line: u64,
    /// The sum of the outcomes from the root down to here.
    payoffs: [CarefulSum; 2],
}

#[derive(Clone, Copy)]
enum EfgNode {
    Chance { infoset: usize },
    Decision { number: usize, infoset: usize },
    Leaf,
}

struct EfgReader<'a, 'input> {
    lexer: &'a mut Lexer<'input>,
    sink: Option<&'a mut dyn TreeSink>,
    labels: FileLabels,
    chances: Descriptions,
    outcomes: Descriptions,
    /// Those of the chance node at hand, rescaled.
    probabilities: Vec<f64>,
}

impl EfgReader<'_, '_> {
    fn tree(&mut self) -> Result<()> {
        if let Some(sink) = &mut self.sink {
            sink.begin(&self.labels)?;
        }
        let mut path = vec![OpenNode { children_left: 1, line: 1, payoffs: Default::default() }];
        while let Some(parent) = path.last_mut() {
            if self.lexer.peek()? == Token::End {
                let OpenNode { children_left, line, .. } = parent;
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

    fn node(&mut self, inherited: [CarefulSum; 2]) -> Result<OpenNode> {
        let kind = self.lexer.keyword(&["c", "p", "t"])?;
        let (line, column) = self.lexer.place();
        self.lexer.expect(Token::Text, "the node's name in quotes")?;
        let node = match kind {
            "c" => {
                let id = self.lexer.integer("an infoset's number")?;
                EfgNode::Chance { infoset: self.chances.read(self.lexer, Subject::Chance, id)? }
            }
            "p" => {
                let (number, id) = (self.player()?, self.lexer.integer("an infoset's number")?);
                EfgNode::Decision {
                    number,
                    infoset: self.labels.infosets[number - 1].read(self.lexer, Subject::Player(number), id)?,
                }
            }
            _ => EfgNode::Leaf,
        };
        let outcome = self.outcome()?;
        let own = outcome.map_or([0.0; 2], |outcome| pair(self.outcomes.numbers(outcome)));
        let payoffs = [inherited[0].plus(own[0]), inherited[1].plus(own[1])];
        let children_left =
            self.emit(node, payoffs.map(CarefulSum::total), outcome, line).map_err(|error| error.at(line, column))?;
        Ok(OpenNode { children_left, line, payoffs })
    }

    fn player(&mut self) -> Result<usize> {
        let (number, players) = (self.lexer.integer("a player's number")?, self.labels.header.players.len());
        if number == 0 || number > players as u64 {
            return Err(self.lexer.error(format_args!("there is no player {number}: the header lists {players}")));
        }
        Ok(number as usize)
    }

    fn outcome(&mut self) -> Result<Option<usize>> {
        match self.lexer.integer("an outcome's number")? {
            0 if matches!(self.lexer.peek()?, Token::Text | Token::Open) => {
                Err(self.lexer.error("outcome 0 pays nothing, and takes no description"))
            }
            0 => Ok(None),
            id => self.outcomes.read(self.lexer, Subject::Outcome(&self.labels.header), id).map(Some),
        }
    }

    /// Checks a node and passes it on. Returns its number of children.
    fn emit(&mut self, node: EfgNode, payoffs: [f64; 2], outcome: Option<usize>, line: u64) -> Result<usize> {
        let sink = self.sink.as_deref_mut();
        match node {
            EfgNode::Chance { infoset } => {
                self.chances.numbers(infoset).clone_into(&mut self.probabilities);
                normalise_chance(&mut self.probabilities)?;
                let label = |outcome: usize| self.chances.label(infoset, outcome).to_owned();
                sink.map_or(Ok(()), |sink| sink.chance(&self.probabilities, &label)).map(|()| self.probabilities.len())
            }
            EfgNode::Decision { number, infoset } => {
                let actions = self.labels.infosets[number - 1].count(infoset);
                if let Some((sink, player)) = sink.zip(Player::from_number(number as u64)) {
                    sink.set_line(line);
                    sink.decision(player, infoset, actions, &self.labels)?;
                }
                Ok(actions)
            }
            EfgNode::Leaf => {
                payoffs.into_iter().try_for_each(check_payoff)?;
                let describe = || match outcome.map(|index| (self.outcomes.id(index), self.outcomes.name(index))) {
                    None => format!("the leaf on line {line}"),
                    Some((id, "")) => format!("the leaf on line {line} (outcome {id})"),
                    Some((id, name)) => format!("the leaf on line {line} (outcome {id}, {})", quoted(name)),
                };
                sink.map_or(Ok(()), |sink| sink.leaf(payoffs, &describe)).map(|()| 0)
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
        self.infosets[player as usize].id(infoset)
    }

    fn infoset(&self, player: Player, infoset: usize) -> Cow<'_, str> {
        self.infosets[player as usize].name(infoset).into()
    }

    fn action(&self, player: Player, infoset: usize, action: usize) -> Cow<'_, str> {
        self.infosets[player as usize].label(infoset, action).into()
    }

    fn stored_bytes(&self) -> usize {
        self.infosets.iter().map(Descriptions::bytes).sum()
    }
}
