//! The settings as flags, made from the one list of them.

use clap::builder::{PossibleValuesParser, ValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};

use crate::Options;
use crate::message::Mention;
use crate::solver::SettingLists;
use crate::solver::settings::{SETTINGS, Setting, Topic};

/// Writes an option of the library as the flag that sets it.
pub(super) fn flag(Mention { name, value }: &Mention) -> String {
    let name = if *name == "checkpoint_interval" { "checkpoint-every".to_owned() } else { name.replace('_', "-") };
    value.iter().fold(format!("--{name}"), |flag, value| format!("{flag} {value}"))
}

/// One value for each setting.
pub(super) struct SettingFlags(pub Options);

/// A list of values for each setting.
pub(super) struct SweepFlags(pub SettingLists);

fn argument(setting: &'static Setting) -> Arg {
    let parser = match (setting.choices)() {
        choices if choices.is_empty() => {
            ValueParser::new(|text: &str| (setting.set)(&mut Options::default(), text).map(|()| text.to_owned()))
        }
        choices => PossibleValuesParser::new(choices).into(),
    };
    let argument = Arg::new(setting.name).long(setting.key()).help(setting.help).value_parser(parser);
    if setting.placeholder.is_empty() {
        return argument.num_args(0).default_missing_value("true");
    }
    // Such a value may begin with a minus, yet is no plain number.
    argument.value_name(setting.placeholder).allow_hyphen_values(setting.parts > 1)
}

impl Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        let heading = |topic: Topic| match topic {
            Topic::Method => "Method",
            Topic::Equilibrium => "Which equilibrium",
            Topic::Hardware => "Hardware",
            Topic::Stopping => "Stopping",
        };
        let command =
            command.args(SETTINGS.iter().map(|setting| argument(setting).help_heading(heading(setting.topic))));
        command.mut_arg("algorithm", |algorithm| algorithm.default_value("auto"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl Args for SweepFlags {
    fn augment_args(command: Command) -> Command {
        let listed = |setting: &'static Setting| {
            let argument = argument(setting).action(ArgAction::Append);
            argument
                .value_delimiter((setting.parts == 1 && !setting.placeholder.is_empty()).then_some(','))
                .help_heading("Settings (lists are crossed; write one with commas, or by repeating its flag)")
        };
        command
            .args(SETTINGS.iter().map(listed))
            .mut_arg("algorithm", |algorithm| algorithm.visible_alias("algorithms"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut options = Options::default();
        for_each_value(matches, |setting, text| (setting.set)(&mut options, text)).map(|()| Self(options))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for_each_value(matches, |setting, text| (setting.set)(&mut self.0, text))
    }
}

impl FromArgMatches for SweepFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut sweep = SettingLists::default();
        for_each_value(matches, |setting, text| sweep.add(setting, text)).map(|()| Self(sweep))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        for_each_value(matches, |setting, text| self.0.add(setting, text))
    }
}

fn for_each_value(
    matches: &ArgMatches,
    mut take: impl FnMut(&Setting, &str) -> crate::Result<()>,
) -> Result<(), clap::Error> {
    for setting in SETTINGS {
        for text in matches.get_many::<String>(setting.name).into_iter().flatten() {
            take(setting, text).map_err(|error| clap::Error::raw(clap::error::ErrorKind::ValueValidation, error))?;
        }
    }
    Ok(())
}
