//! Pursuit-evasion: an attacker crosses a 3x3 grid whose outer columns are patrolled.

use std::ops::RangeInclusive;

use crate::error::Result;
use crate::limits::Size;
use crate::{Game, Node, Player};

const PRIZES: [f64; 3] = [5.0, 10.0, 3.0];
const PATROLLED_COLUMNS: [u8; 2] = [0, 2];
/// More rounds than any memory holds: the defender's sequences grow almost sixfold with each.
const MAX_ROUNDS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Traces {
    Hidden,
    Seen,
}

pub(super) struct Pursuit {
    rounds: usize,
    traces: Traces,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Start,
    Grid { column: u8, row: u8 },
    Goal { row: u8 },
}

/// One patrol after one round.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Patrol {
    row: u8,
    sees_trace: bool,
}

/// Where things stood at the start and after each round.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Log<T> {
    entries: [T; MAX_ROUNDS + 1],
    rounds: u8,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Knowledge {
    Attacker(Log<Place>),
    Defender(Log<[Patrol; 2]>),
}

#[derive(Clone, Copy)]
pub(super) struct State {
    attacker: Log<Place>,
    patrols: Log<[Patrol; 2]>,
    /// By column, then row.
    traces: [[bool; 3]; 3],
}

impl<T: Copy> Log<T> {
    fn new(start: T) -> Self {
        Self { entries: [start; MAX_ROUNDS + 1], rounds: 0 }
    }

    fn now(&self) -> T {
        self.entries[usize::from(self.rounds)]
    }

    fn push(&mut self, entry: T) {
        self.rounds += 1;
        self.entries[usize::from(self.rounds)] = entry;
    }

    fn describe(&self, name: impl Fn(T) -> String) -> String {
        let names: Vec<String> = self.entries[..=usize::from(self.rounds)].iter().copied().map(name).collect();
        names.join(" ")
    }
}

impl Place {
    /// Where the attacker can be next, waiting first.
    fn moves(self) -> Vec<Self> {
        let mut moves = vec![self];
        match self {
            Self::Start => moves.extend((0..3).map(|row| Self::Grid { column: 0, row })),
            Self::Grid { column: 2, row } => moves.push(Self::Goal { row }),
            Self::Grid { column, row } => {
                moves.push(Self::Grid { column: column + 1, row });
                let sideways = nearby(row).filter(|&other| column == 1 && other != row);
                moves.extend(sideways.map(|row| Self::Grid { column, row }));
            }
            Self::Goal { .. } => {}
        }
        moves
    }

    fn name(self) -> String {
        match self {
            Self::Start => "start".to_owned(),
            Self::Grid { column, row } => format!("{}{}", char::from(b'a' + column), row + 1),
            Self::Goal { row } => format!("goal{}", row + 1),
        }
    }
}

fn nearby(row: u8) -> RangeInclusive<u8> {
    row.saturating_sub(1)..=(row + 1).min(2)
}

/// The rows that the two patrols can take next.
fn patrol_moves(patrols: [Patrol; 2]) -> impl Iterator<Item = [u8; 2]> {
    nearby(patrols[0].row).flat_map(move |first| nearby(patrols[1].row).map(move |last| [first, last]))
}

fn patrol_move(patrols: [Patrol; 2], action: usize) -> [u8; 2] {
    patrol_moves(patrols).nth(action).expect("each action is a joint move")
}

fn patrol_places(rows: [u8; 2]) -> [Place; 2] {
    [0, 1].map(|patrol| Place::Grid { column: PATROLLED_COLUMNS[patrol], row: rows[patrol] })
}

impl Pursuit {
    pub(super) fn new(rounds: usize, traces: Traces) -> Result<Self> {
        // Fitted to the games that can be built. Each patrol's paths grow by 1 + sqrt(2) a round.
        let patrol_paths = 1.5 * (1.0 + 2f64.sqrt()).powf(2.0 * rounds as f64);
        let sequences = patrol_paths * if traces == Traces::Seen { 1.3f64.powf(rounds as f64) } else { 1.2 };
        Size { sequences, entries: 0.25 * patrol_paths * 2.45f64.powf(rounds as f64), ..Size::default() }.check()?;
        Ok(Self { rounds, traces })
    }
}

impl Game for Pursuit {
    type State = State;
    type Infoset = Knowledge;

    fn root(&self) -> State {
        let patrols = Log::new([Patrol { row: 1, sees_trace: false }; 2]);
        State { attacker: Log::new(Place::Start), patrols, traces: [[false; 3]; 3] }
    }

    fn node(&self, state: &State) -> Node<Knowledge> {
        let (place, patrols) = (state.attacker.now(), state.patrols.now());
        let pays = |payoff: f64| Node::Terminal([payoff, -payoff]);
        if state.attacker.rounds > state.patrols.rounds {
            let actions = patrol_moves(patrols).count();
            Node::Decision { player: Player::Two, infoset: Knowledge::Defender(state.patrols), actions }
        } else if patrol_places(patrols.map(|patrol| patrol.row)).contains(&place) {
            pays(-1.0)
        } else if let Place::Goal { row } = place {
            pays(PRIZES[usize::from(row)])
        } else if usize::from(state.attacker.rounds) == self.rounds {
            pays(0.0)
        } else {
            let actions = place.moves().len();
            Node::Decision { player: Player::One, infoset: Knowledge::Attacker(state.attacker), actions }
        }
    }

    fn child(&self, state: &State, action: usize) -> State {
        let mut next = *state;
        if state.attacker.rounds == state.patrols.rounds {
            let place = state.attacker.now().moves()[action];
            if let (Traces::Seen, Place::Grid { column, row }) = (self.traces, place) {
                next.traces[usize::from(column)][usize::from(row)] = place != state.attacker.now();
            }
            next.attacker.push(place);
        } else {
            let rows = patrol_move(state.patrols.now(), action);
            next.patrols.push([0, 1].map(|patrol| {
                let (column, row) = (PATROLLED_COLUMNS[patrol], rows[patrol]);
                Patrol { row, sees_trace: state.traces[usize::from(column)][usize::from(row)] }
            }));
        }
        next
    }

    fn infoset_label(&self, knowledge: &Knowledge) -> String {
        match knowledge {
            Knowledge::Attacker(log) => log.describe(Place::name),
            Knowledge::Defender(log) => log.describe(|patrols| {
                let places = patrol_places(patrols.map(|patrol| patrol.row));
                [0, 1].map(|i| places[i].name() + if patrols[i].sees_trace { "*" } else { "" }).join("&")
            }),
        }
    }

    fn action_label(&self, knowledge: &Knowledge, action: usize) -> String {
        match knowledge {
            Knowledge::Attacker(_) if action == 0 => "wait".to_owned(),
            Knowledge::Attacker(log) => log.now().moves()[action].name(),
            Knowledge::Defender(log) => patrol_places(patrol_move(log.now(), action)).map(Place::name).join("&"),
        }
    }
}
