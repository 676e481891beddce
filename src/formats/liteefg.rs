//! LiteEFG's `.game` files, which list nodes by their paths, and then the infosets.

use std::borrow::Cow;

use foldhash::HashMap;

use super::number;
use crate::Player;
use crate::error::{Error, ErrorKind, Result, bail, quoted};
use crate::message::Message;
use crate::tree::{Labels, TextList, TreeSink, check_payoff, normalise_chance};

const ROOT: &str = "/";

pub(super) fn is_game(head: &str) -> bool {
    let first = statements(head).next().map(|(_, line)| line.split_whitespace().take(3).collect::<Vec<_>>());
    matches!(first.as_deref(), Some(["node", path, "chance" | "player" | "leaf"]) if path.starts_with(ROOT))
}

/// The lines that are not blank or comments, with their numbers.
fn statements(text: &str) -> impl Iterator<Item = (u64, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', '\u{1a}']))
}

struct ListedNode<'a> {
    line: u64,
    path: &'a str,
    /// The rest of its line, after the path.
    description: &'a str,
    infoset: Option<usize>,
}

struct ListedInfoset<'a> {
    name: &'a str,
    /// Its player, and its index among theirs, once the walk has come to it.
    seat: Option<(Player, usize)>,
}

/// Infosets are numbered from 1 as the walk meets them.
#[derive(Default)]
pub(super) struct GameLabels {
    names: [TextList; 2],
    actions: [TextList; 2],
    first_actions: [Vec<usize>; 2],
}

struct LiteEfgReader<'a> {
    /// By path. A node is taken out when it is visited.
    nodes: HashMap<&'a str, ListedNode<'a>>,
    infosets: Vec<ListedInfoset<'a>>,
    labels: GameLabels,
}

/// Streams the tree into `sink`, depth first. Also returns the memory that the nodes took.
pub(super) fn read(text: &str, sink: &mut dyn TreeSink, warnings: &mut Vec<Message>) -> Result<(GameLabels, usize)> {
    let mut reader = LiteEfgReader { nodes: HashMap::default(), infosets: Vec::new(), labels: GameLabels::default() };
    // Nodes first, wherever the infosets' lines are.
    let (nodes, others) = (
        statements(text).filter(|(_, text)| text.starts_with("node")),
        statements(text).filter(|(_, text)| !text.starts_with("node")),
    );
    nodes
        .chain(others)
        .try_for_each(|(line, statement)| reader.declare(line, statement).map_err(|error| error.on_line(line)))?;
    let bytes = text.len() + reader.nodes.capacity() * size_of::<(&str, ListedNode<'_>)>();
    warnings.extend(reader.doubt_of_the_end());

    sink.begin(&reader.labels)?;
    let mut pending = vec![(ROOT.to_owned(), 1)];
    while let Some((path, parent_line)) = pending.pop() {
        let Some(node) = reader.nodes.remove(path.as_str()) else {
            return Err(malformed(format_args!(
                "no line describes the node {}, or two actions have its name",
                quoted(&path)
            ))
            .on_line(parent_line));
        };
        let moves = reader.visit(&node, sink).map_err(|error| error.on_line(node.line))?;
        let stem = if path == ROOT { "" } else { &path };
        pending.extend(moves.into_iter().rev().map(|name| (format!("{stem}/{name}"), node.line)));
    }
    match reader.nodes.values().map(|node| node.line).min() {
        Some(line) => Err(malformed("no action leads to this node").on_line(line)),
        None => Ok((reader.labels, bytes)),
    }
}

impl<'a> LiteEfgReader<'a> {
    fn declare(&mut self, line: u64, statement: &'a str) -> Result<()> {
        let (keyword, rest) = first_word(statement);
        match (keyword, first_word(rest)) {
            ("node", (path, description)) => {
                if let Some(earlier) = self.nodes.insert(path, ListedNode { line, path, description, infoset: None }) {
                    bail!(Malformed, "the node {} is also described on line {}", quoted(path), earlier.line);
                }
            }
            ("infoset", (name, rest)) => {
                for path in after("nodes", rest)?.split_whitespace() {
                    match self.nodes.get_mut(path).map(|node| node.infoset.replace(self.infosets.len())) {
                        None => bail!(Malformed, "there is no node {}", quoted(path)),
                        Some(Some(_)) => bail!(Malformed, "the node {} is in two infosets", quoted(path)),
                        Some(None) => {}
                    }
                }
                self.infosets.push(ListedInfoset { name, seat: None });
            }
            _ => bail!(Malformed, "expected `node` or `infoset`, but found {}", quoted(keyword)),
        }
        Ok(())
    }

    /// The infosets come last, so a file that is cut short can still be a whole tree, in which the players see more.
    fn doubt_of_the_end(&self) -> Option<Message> {
        if self.infosets.is_empty() {
            return Some("no line lists an infoset, so the players see every move; is the file cut short?".into());
        }
        let has_a_choice = |node: &&ListedNode<'_>| {
            let mut words = node.description.split_whitespace();
            words.next() == Some("player") && words.skip_while(|&word| word != "actions").count() > 2
        };
        let unlisted = self.nodes.values().filter(|node| node.infoset.is_none()).filter(has_a_choice);
        let first = unlisted.min_by_key(|node| node.line)?;
        let path = quoted(first.path);
        let cause = format_args!(
            "no infoset lists {path}, so its player sees every move; is the file cut short? If not, give it an infoset of its own"
        );
        Some(malformed(cause).on_line(first.line).message())
    }

    /// Passes a node on, and returns what each of its moves adds to its path.
    fn visit(&mut self, node: &ListedNode<'a>, sink: &mut dyn TreeSink) -> Result<Vec<String>> {
        sink.set_line(node.line);
        match first_word(node.description) {
            ("chance", rest) => {
                let (names, mut probabilities): (Vec<&str>, Vec<f64>) =
                    assignments(after("actions", rest)?)?.into_iter().unzip();
                normalise_chance(&mut probabilities)?;
                sink.chance(&probabilities, &|outcome| names[outcome].to_owned())?;
                Ok(names.iter().map(|name| format!("C:{name}")).collect())
            }
            ("player", rest) => {
                let (number, rest) = first_word(rest);
                let (player, index) = self.seat(node, player(number)?, after("actions", rest)?)?;
                let actions = self.labels.actions_of(player, index);
                sink.decision(player, index, actions.len(), &self.labels)?;
                Ok(actions.map(|action| format!("P{number}:{}", self.labels.actions[player].get(action))).collect())
            }
            ("leaf", rest) => {
                let mut payoffs = [None; 2];
                for (number, payoff) in assignments(after("payoffs", rest)?)? {
                    check_payoff(payoff)?;
                    payoffs[player(number)?] = Some(payoff);
                }
                let [Some(one), Some(two)] = payoffs else {
                    bail!(NotTwoPlayer, "the leaf does not pay players 1 and 2")
                };
                sink.leaf([one, two], &|| format!("the leaf on line {}", node.line)).map(|()| Vec::new())
            }
            (other, _) => bail!(Malformed, "expected `chance`, `player` or `leaf`, but found {}", quoted(other)),
        }
    }

    /// The place of a decision's infoset. Its first node gives the order of the actions.
    fn seat(&mut self, node: &ListedNode<'a>, player: Player, actions: &str) -> Result<(Player, usize)> {
        // A node that no line lists is an infoset by itself.
        let infoset = node.infoset.unwrap_or_else(|| {
            self.infosets.push(ListedInfoset { name: node.path, seat: None });
            self.infosets.len() - 1
        });
        let (ListedInfoset { name, seat }, labels) = (&mut self.infosets[infoset], &mut self.labels);
        let (owner, index) = *seat.get_or_insert_with(|| {
            labels.names[player].push(name);
            labels.first_actions[player].push(labels.actions[player].len());
            actions.split_whitespace().for_each(|action| labels.actions[player].push(action));
            (player, labels.names[player].len() - 1)
        });
        // Names that differ are found when their nodes are looked for.
        if owner != player || labels.actions_of(owner, index).len() != actions.split_whitespace().count() {
            bail!(Malformed, "the nodes of infoset {} differ in their player or their actions", quoted(name));
        }
        Ok((owner, index))
    }
}

fn malformed(cause: impl std::fmt::Display) -> Error {
    ErrorKind::Malformed.because(cause)
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// What follows a keyword, which must not be nothing.
fn after<'a>(keyword: &str, text: &'a str) -> Result<&'a str> {
    match first_word(text) {
        (word, rest) if word == keyword && !rest.is_empty() => Ok(rest),
        _ => bail!(Malformed, "expected `{keyword}` and a list, but found {}", quoted(text)),
    }
}

fn assignments(text: &str) -> Result<Vec<(&str, f64)>> {
    let read = |word| {
        let assignment = str::rsplit_once(word, '=').and_then(|(name, value)| Some((name, number::parse(value)?)));
        assignment.ok_or_else(|| malformed(format_args!("expected NAME=NUMBER, but found {}", quoted(word))))
    };
    text.split_whitespace().map(read).collect()
}

fn player(number: &str) -> Result<Player> {
    match number.parse::<u64>() {
        Ok(number) => Player::from_number(number).ok_or_else(|| {
            ErrorKind::NotTwoPlayer
                .because(format_args!("the game has a player {number}, and not just players 1 and 2"))
        }),
        Err(_) => bail!(Malformed, "expected a player's number, but found {}", quoted(number)),
    }
}

impl GameLabels {
    fn actions_of(&self, player: Player, infoset: usize) -> std::ops::Range<usize> {
        let firsts = &self.first_actions[player];
        firsts[infoset]..firsts.get(infoset + 1).copied().unwrap_or(self.actions[player].len())
    }
}

impl Labels for GameLabels {
    fn infoset(&self, player: Player, infoset: usize) -> Cow<'_, str> {
        self.names[player].get(infoset).into()
    }

    fn action(&self, player: Player, infoset: usize, action: usize) -> Cow<'_, str> {
        self.actions[player].get(self.first_actions[player][infoset] + action).into()
    }

    fn stored_bytes(&self) -> usize {
        self.names.iter().chain(&self.actions).map(TextList::bytes).sum()
    }
}
