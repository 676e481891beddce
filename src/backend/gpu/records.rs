//! The twins of the structs in `shaders/records.wgsl`, which explains each member, and the WGSL that reads them.

use std::fmt::Write;

/// A struct that the shaders read from the words, a member from each.
pub(super) trait Record: Copy {
    const WORDS: usize;

    /// An address that counts back from the start of an array wraps, as it does in the shaders.
    fn words(self) -> impl Iterator<Item = u32>;
}

macro_rules! records {
    ($($name:ident { $($member:ident)* })*) => {
        $(
            #[derive(Clone, Copy, Debug, Default)]
            pub(super) struct $name {
                $(pub $member: usize),*
            }

            impl Record for $name {
                const WORDS: usize = [$(stringify!($member)),*].len();

                fn words(self) -> impl Iterator<Item = u32> {
                    [$(self.$member as u32),*].into_iter()
                }
            }
        )*

        /// Each record's name, and its members in the order of their words.
        pub(super) const LAYOUTS: &[(&str, &[&str])] = &[$((stringify!($name), &[$(stringify!($member)),*])),*];
    };
}

records! {
    PieceTask { rows columns repeats first_cell inputs factors terms }
    TableTask { hands ends first_cell width columns opposing described factors terms }
    SweepTask { ends sweep opposing described factors sides terms }
    Sweep { groups per_group first_groups total added_classes added_weights classes opposing_classes readings weights }
    Reading { all first_card second_card first_ends second_ends identical }
    GatherTask { first count lanes starts source list_weights lane_weights results }
    SumTask { list_start list_end result channels }
    SumEachTask { lists length items results channels }
    UpTask { player count team_size actions first_slot stride first_seat }
    DownTask { start end first_slot width actions first_seat }
    RowsTask { player frame first count actions first_decision first_row }
    CollectTask { first count width first_seat first_card cards earlier_cards }
    Card { frame classes }
    Frame {
        width entrances first_slot first_reach first_seat first_term term_starts child_starts parents above exits
        parent_classes
    }
    SketchTask { player first count result table decisions }
    Decision { first_sequence first_slot stride actions classes }
}

/// For a record `SumTask`: the function `read_sum_task` and the constant `SUM_TASK_WORDS`.
pub(super) fn readers() -> String {
    let mut text = String::new();
    for &(name, members) in LAYOUTS {
        let (snake, kind_words) = (snake_case(name), usize::from(name.ends_with("Task")));
        let members_text =
            members.iter().zip(kind_words..).map(|(member, at)| format!("it.{member} = word(at + {at}u);"));
        let (body, constant) = (String::from_iter(members_text), snake.to_uppercase());
        _ = writeln!(text, "fn read_{snake}(at: u32) -> {name} {{ var it: {name}; {body} return it; }}");
        _ = writeln!(text, "const {constant}_WORDS = {}u;", members.len());
    }
    text
}

pub(super) fn snake_case(name: &str) -> String {
    let letters = name.char_indices().flat_map(|(at, c)| [(at > 0 && c.is_uppercase()).then_some('_'), Some(c)]);
    String::from_iter(letters.flatten()).to_lowercase()
}
