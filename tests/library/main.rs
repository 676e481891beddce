//! The library, through its public interface.

mod algorithms;
mod architecture;
mod auto;
mod certificate;
mod checkpoints;
#[path = "../common/mod.rs"]
mod common;
mod configs;
mod dressed_tables;
mod equilibria;
mod exact;
mod factored;
mod gambit;
mod games;
mod gpu;
mod holdem;
mod known_answers;
mod layouts;
mod liteefg;
mod locks;
mod misreadings;
mod newton;
mod npz;
mod open_game;
mod precision;
mod public_games;
mod rake;
mod spot_files;
mod stepping;
mod strategies;
mod tables;
mod values;
mod walked;
mod workbooks;

use treeplex::{Algorithm, Backend, Options, Player, Precision, ReadOptions, SequenceForm, Solution, Status};

const OPTIMISTIC: [Algorithm; 4] = [Algorithm::Domwu, Algorithm::Dogda, Algorithm::Vogda, Algorithm::Vomwu];

fn builtin(name: &str) -> SequenceForm {
    SequenceForm::builtin(name).unwrap()
}

fn read(content: impl AsRef<[u8]>) -> treeplex::Result<SequenceForm> {
    SequenceForm::read(content.as_ref(), &ReadOptions::default())
}

fn options(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    set(&mut options);
    options
}

fn solve(game: &SequenceForm, set: impl FnOnce(&mut Options)) -> Solution {
    treeplex::solve(game, &options(set)).unwrap()
}

/// Solves to a share of the payoff range, with no other option.
fn solve_to(game: &SequenceForm, share: f64) -> Solution {
    let solution = solve(game, |options| options.gap = Some(share * game.payoff_range()));
    assert_eq!(solution.status, Status::Solved, "{game:?}: {:?}", solution.evaluation);
    solution
}

/// Infosets and then sequences, for both players.
fn sizes(game: &SequenceForm) -> [usize; 4] {
    let [one, two] = Player::BOTH.map(|player| game.treeplex(player));
    [one.infosets(), two.infosets(), one.sequences(), two.sequences()]
}

/// Every back end and precision that can run here.
fn back_ends() -> Vec<(Backend, Precision)> {
    let host = [(Backend::Reference, Precision::F64), (Backend::Cpu, Precision::F64), (Backend::Cpu, Precision::F32)];
    host.into_iter().chain(common::gpu::precisions().iter().map(|&precision| (Backend::Gpu, precision))).collect()
}
