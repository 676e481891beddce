//! Options from their names and text, and messages that write options as Python's keywords.

use crate::error::{Error, ErrorKind, Result, bail, quoted, suggestion};
use crate::message::{Mention, message, option};
use crate::solver::settings::{SETTINGS, SettingValue};
use crate::{Options, ReadOptions, SequenceForm, TraceSpacing};

/// The options that are text but no settings, and those that are no text.
const OTHER_OPTIONS: [&str; 9] =
    ["device", "trace", "checkpoint_interval", "checkpoint", "resume", "init", "lock", "callback", "progress"];

pub(super) fn keyword(Mention { name, value }: &Mention) -> String {
    match value {
        None => format!("`{name}`"),
        Some(number) if number.parse::<f64>().is_ok() => format!("{name}={number}"),
        Some(text) => format!("{name}={text:?}"),
    }
}

/// An error's place, cause and advice.
pub fn message(error: &Error) -> String {
    error.message().spelled(keyword)
}

/// The same without the place, for text that the user has not written.
pub fn cause(error: &Error) -> String {
    message(&error.clone().unplaced())
}

/// The guesses that reading a game took.
pub fn warnings(game: &SequenceForm) -> Vec<String> {
    game.warnings.iter().map(|warning| warning.spelled(keyword)).collect()
}

fn blame(name: &'static str) -> impl Fn(Error) -> Error {
    move |error| ErrorKind::InvalidOption.because(message![option(name), ": ", error.message()])
}

/// Sets a field from a value as the command takes it.
pub fn set_option(options: &mut Options, name: &str, text: &str) -> Result<()> {
    match name {
        "device" => options.device = Some(u64::read(text).map_err(blame("device"))? as usize),
        "checkpoint_interval" => {
            options.checkpoint_interval = Some(SettingValue::read(text).map_err(blame("checkpoint_interval"))?)
        }
        "trace" if text == "False" => options.trace = None,
        "trace" if text == "True" => options.trace = Some(TraceSpacing::Logarithmic),
        "trace" => match text.parse() {
            Ok(every) => options.trace = Some(TraceSpacing::Every(every)),
            Err(_) => bail!(InvalidOption, [option("trace"), " is True, or the iterations between points"]),
        },
        _ => {
            let Some(setting) = SETTINGS.iter().find(|setting| setting.name == name) else {
                let known: Vec<&str> = SETTINGS.iter().map(|setting| setting.name).chain(OTHER_OPTIONS).collect();
                bail!(InvalidOption, "there is no option {}; {}", quoted(name), suggestion(name, &known))
            };
            (setting.set)(options, text).map_err(blame(setting.name))?;
        }
    }
    Ok(())
}

/// The same for what settles a file's doubts.
pub fn set_read_option(options: &mut ReadOptions, name: &str, text: &str) -> Result<()> {
    options.set(name, text)
}
