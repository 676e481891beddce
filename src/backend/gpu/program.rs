//! Plain lists of dispatches for each thing that an engine does.

use std::ops::Range;

use super::image::{Image, Work};
use super::jobs::Job;
use super::schedule::{JobTable, Phase, fuse};
use super::shaders::{Crews, DispatchUniform, Kernel};
use crate::Player;
use crate::backend::{Field, Rule, Scheme};

#[derive(Clone, Copy, Debug)]
pub(super) struct Dispatch {
    pub kernel: Kernel,
    pub uniform: DispatchUniform,
}

/// Each task is a run of `dispatches`.
#[derive(Default)]
pub(super) struct Program {
    pub dispatches: Vec<Dispatch>,
    pub iteration: Range<usize>,
    /// Both players' best responses to the plans in a field.
    pub responses: [Range<usize>; Field::COUNT],
    /// One player's product alone.
    pub products: [Range<usize>; 2],
}

impl Program {
    /// Takes the image's jobs, and appends their table to its words.
    pub(super) fn new(image: &mut Image, scheme: &Scheme) -> Self {
        let work = std::mem::take(&mut image.work);
        let mut writer = Writer { program: Self::default(), table: JobTable::default(), image };
        let products =
            Player::BOTH.map(|player| writer.table.add(&[std::slice::from_ref(&work[player as usize].product)]));
        // The two players' workgroups are neighbours in the table, so one dispatch can run both.
        let product_of = |players: &[Player]| -> Vec<Range<usize>> {
            let mut ranges = players.iter().flat_map(|&player| products[player].clone());
            ranges
                .next()
                .map(|first| first.start..ranges.last().map_or(first.end, |last| last.end))
                .into_iter()
                .collect()
        };
        let Rule::Local(rule) = scheme.rule else {
            writer.program.products =
                Player::BOTH.map(|player| writer.emit(Kernel::Multiply, Field::Plan, &products[player]));
            return writer.finish();
        };

        let chains = |tail: fn(&Work) -> &[Phase]| -> Vec<Vec<Phase>> {
            work.iter().map(|work| fuse(work.up.iter().rev().chain(tail(work)).cloned())).collect()
        };
        let mut jobs = work.iter().flat_map(|work| &work.up).flatten().flatten();
        let crews = if jobs.all(|job| matches!(job, Job::UpSolo { .. })) { Crews::Solo } else { Crews::SoloAndTeam };
        let updates = chains(|work| &work.down);
        for &players in scheme.updates.turns() {
            writer.emit(Kernel::Multiply, Field::Plan, &product_of(players));
            let passes =
                writer.table.add(&players.iter().map(|&player| &*updates[player as usize]).collect::<Vec<_>>());
            writer.program.iteration.end = writer.emit(Kernel::Update(rule, crews), Field::Plan, &passes).end;
        }
        let responses = chains(|work| std::slice::from_ref(&work.root));
        let passes = writer.table.add(&[&responses[0], &responses[1]]);
        for field in
            [Field::Plan, Field::Average, Field::Best].into_iter().filter(|field| scheme.fields.contains(field))
        {
            let start = writer.emit(Kernel::Multiply, field, &product_of(&Player::BOTH)).start;
            writer.program.responses[field as usize] = start..writer.emit(Kernel::Respond, field, &passes).end;
        }
        writer.finish()
    }
}

struct Writer<'a> {
    program: Program,
    table: JobTable,
    image: &'a mut Image,
}

impl Writer<'_> {
    fn emit(&mut self, kernel: Kernel, multiplied: Field, dispatches: &[Range<usize>]) -> Range<usize> {
        let (start, multiplied) =
            (self.program.dispatches.len(), self.image.fields[multiplied as usize].unwrap_or(0) as u32);
        self.program.dispatches.extend(dispatches.iter().map(|workgroups| {
            let (first_workgroup, workgroups) = (workgroups.start as u32, workgroups.len() as u32);
            Dispatch {
                kernel,
                uniform: DispatchUniform { first_workgroup, workgroups, multiplied, ..self.image.addresses },
            }
        }));
        start..self.program.dispatches.len()
    }

    fn finish(mut self) -> Program {
        let job_starts = self.table.append_to(&mut self.image.words) as u32;
        self.program.dispatches.iter_mut().for_each(|dispatch| dispatch.uniform.job_starts = job_starts);
        self.program
    }
}
