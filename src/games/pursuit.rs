//! Pursuit-evasion: an attacker crosses a 3x3 grid whose outer columns are patrolled.

use crate::limits::Size;
use crate::{Game, Node, Player};

const PRIZES: [f64; 3] = [5.0, 10.0, 3.0];
const PATROLLED_COLUMNS: [u8; 2] = [0, 2];

/// The grid's nodes are 0 to 8, column by column. The goals follow as a fourth column, and then the start.
type Square = u8;
const FIRST_GOAL: Square = 9;
const START: Square = 12;
/// The bits that hold a place, or both patrols.
const LOG_BITS: u32 = 6;

/// Where the attacker can be next from each place, waiting first.
const MOVES: [&[Square]; 13] = [
    &[0, 3],
    &[1, 4],
    &[2, 5],
    &[3, 6, 4],
    &[4, 7, 3, 5],
    &[5, 8, 4],
    &[6, 9],
    &[7, 10],
    &[8, 11],
    &[],
    &[],
    &[],
    &[START, 0, 1, 2],
];
/// The rows that a patrol can take next from each row.
const PATROL_MOVES: [&[u8]; 3] = [&[0, 1], &[0, 1, 2], &[1, 2]];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Traces {
    Hidden,
    Seen,
}

pub(super) struct Pursuit {
    pub rounds: usize,
    pub traces: Traces,
}

/// What one player saw at the start and after each round, as digits of a number, with the latest lowest.
/// The highest digit is the player's number. Nine rounds fit, and ten would take over ten terabytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Log(u64);

#[derive(Clone, Copy)]
pub(super) struct PursuitState {
    /// The attacker logs a place, and the defender both patrols.
    logs: [Log; 2],
    /// A bit for each place.
    traces: u64,
}

#[derive(Clone, Copy)]
struct Patrol {
    row: u8,
    sees_trace: bool,
}

impl Log {
    fn new(owner: Player, seen: u8) -> Self {
        Self(owner.number() as u64).then(seen)
    }

    fn then(self, seen: u8) -> Self {
        Self(self.0 << LOG_BITS | u64::from(seen))
    }

    fn now(self) -> u8 {
        (self.0 % (1 << LOG_BITS)) as u8
    }

    fn rounds(self) -> u32 {
        self.0.ilog2() / LOG_BITS - 1
    }

    /// The log as it was so many rounds ago.
    fn earlier(self, rounds: u32) -> Self {
        Self(self.0 >> (LOG_BITS * rounds))
    }

    fn owner(self) -> Player {
        if self.earlier(self.rounds() + 1).now() == 1 { Player::One } else { Player::Two }
    }

    fn entries(self) -> impl Iterator<Item = u8> {
        (0..=self.rounds()).rev().map(move |age| self.earlier(age).now())
    }
}

fn pack(patrols: [Patrol; 2]) -> u8 {
    patrols.iter().rev().fold(0, |byte, patrol| byte << 3 | patrol.row << 1 | u8::from(patrol.sees_trace))
}

fn unpack(byte: u8) -> [Patrol; 2] {
    [byte & 7, byte >> 3].map(|bits| Patrol { row: bits >> 1, sees_trace: bits & 1 == 1 })
}

fn patrol_place(patrol: usize, row: u8) -> Square {
    3 * PATROLLED_COLUMNS[patrol] + row
}

/// The rows that each patrol can take next.
fn patrol_options(defender: &Log) -> [&'static [u8]; 2] {
    unpack(defender.now()).map(|patrol| PATROL_MOVES[usize::from(patrol.row)])
}

#[inline(always)]
fn joint_move(defender: &Log, action: usize) -> [u8; 2] {
    let [first, last] = patrol_options(defender);
    // Dividing by a constant is many times faster.
    let (one, other) = if last.len() == 2 { (action / 2, action % 2) } else { (action / 3, action % 3) };
    [first[one], last[other]]
}

fn place_name(place: Square) -> String {
    match place {
        START => "start".to_owned(),
        FIRST_GOAL.. => format!("goal{}", place - FIRST_GOAL + 1),
        _ => format!("{}{}", char::from(b'a' + place / 3), place % 3 + 1),
    }
}

fn patrols_name(patrols: [Patrol; 2]) -> String {
    [0, 1].map(|i| place_name(patrol_place(i, patrols[i].row)) + if patrols[i].sees_trace { "*" } else { "" }).join("&")
}

impl Pursuit {
    /// An estimate from growth rates: each patrol's paths multiply by 1 + sqrt(2) a round, and the attacker's
    /// by a little more.
    pub(super) fn size(&self) -> Size {
        let grown = |rate: f64| rate.powf(self.rounds as f64);
        let patrol_paths = 1.5 * grown(1.0 + 2f64.sqrt()).powi(2);
        let sequences = patrol_paths * if self.traces == Traces::Seen { grown(1.3) } else { 1.2 };
        Size { sequences, entries: 0.15 * patrol_paths * grown(2.7), ..Size::default() }
    }
}

impl Game for Pursuit {
    type State = PursuitState;
    type Infoset = Log;

    fn root(&self) -> PursuitState {
        let first_seen = [START, pack([Patrol { row: 1, sees_trace: false }; 2])];
        PursuitState { logs: Player::BOTH.map(|owner| Log::new(owner, first_seen[owner])), traces: 0 }
    }

    #[inline(always)]
    fn node(&self, state: &PursuitState) -> Node<Log> {
        let [attacker, defender] = state.logs;
        let (place, patrols) = (attacker.now(), unpack(defender.now()));
        let pays = |payoff: f64| Node::Terminal([payoff, -payoff]);
        if attacker.rounds() > defender.rounds() {
            let [first, last] = patrol_options(&defender);
            Node::Decision { player: Player::Two, infoset: defender, actions: first.len() * last.len() }
        } else if (0..2).any(|patrol| patrol_place(patrol, patrols[patrol].row) == place) {
            pays(-1.0)
        } else if (FIRST_GOAL..START).contains(&place) {
            pays(PRIZES[usize::from(place - FIRST_GOAL)])
        } else if attacker.rounds() as usize == self.rounds {
            pays(0.0)
        } else {
            Node::Decision { player: Player::One, infoset: attacker, actions: MOVES[usize::from(place)].len() }
        }
    }

    #[inline(always)]
    fn child(&self, state: &PursuitState, action: usize) -> PursuitState {
        let PursuitState { logs: [mut attacker, mut defender], mut traces } = *state;
        if attacker.rounds() == defender.rounds() {
            let place = MOVES[usize::from(attacker.now())][action];
            if self.traces == Traces::Seen {
                traces = if place == attacker.now() { traces & !(1 << place) } else { traces | 1 << place };
            }
            attacker = attacker.then(place);
        } else {
            let rows = joint_move(&defender, action);
            let look = |patrol: usize| Patrol {
                row: rows[patrol],
                sees_trace: traces >> patrol_place(patrol, rows[patrol]) & 1 == 1,
            };
            defender = defender.then(pack([look(0), look(1)]));
        }
        PursuitState { logs: [attacker, defender], traces }
    }

    fn infoset_label(&self, log: &Log) -> String {
        let name = |seen: u8| if log.owner() == Player::One { place_name(seen) } else { patrols_name(unpack(seen)) };
        log.entries().map(name).collect::<Vec<_>>().join(" ")
    }

    fn action_label(&self, log: &Log, action: usize) -> String {
        match log.owner() {
            Player::One if action == 0 => "wait".to_owned(),
            Player::One => place_name(MOVES[usize::from(log.now())][action]),
            Player::Two => patrols_name(joint_move(log, action).map(|row| Patrol { row, sees_trace: false })),
        }
    }
}
