//! `treeplex devices` and `treeplex games`

use serde_json::{Map, Value, json};

use crate::backend::gpu;
use crate::cli::console::Style;
use crate::cli::flags::flag;
use crate::error::Result;
use crate::games::{Argument, BuiltinGame};
use crate::limits::{cores, machine_memory, show_bytes};
use crate::report::{Verdict, text};

pub(in crate::cli) fn devices(style: Style) -> Result<Verdict> {
    let adapters = gpu::adapters();
    let report =
        json!({ "cpu": { "threads": cores(), "memory_bytes": machine_memory() as u64 }, "adapters": adapters });
    style.print(&report, || {
        let rows = adapters.iter().map(|adapter| {
            let (kind, precisions) =
                (format!("{:?}", adapter.kind).to_lowercase(), if adapter.has_f64 { "f32, f64" } else { "f32" });
            [
                adapter.device.to_string(),
                adapter.name.clone(),
                kind,
                adapter.api.clone(),
                precisions.to_owned(),
                adapter.driver.clone(),
            ]
        });
        let gpus = match adapters.first() {
            None => format!("There is no GPU adapter; {}.", gpu::how_to_get_an_adapter().spelled(flag)),
            Some(first) => format!(
                "{}\n\n--backend gpu takes the first, unless --device names another. --backend auto {}.",
                text::headed_table(["device", "adapter", "kind", "api", "precision", "driver"], rows),
                if first.is_sure_to_pay() {
                    "takes it for a large game"
                } else {
                    "takes the CPU, as this is no discrete GPU"
                },
            ),
        };
        let doubt = gpu::doubt_of_the_adapters().filter(|_| !adapters.is_empty());
        let doubt = doubt.map(|doubt| format!("\n\n{doubt}.")).unwrap_or_default();
        format!("CPU: {} threads, {} of memory\n\n{gpus}{doubt}", cores(), show_bytes(machine_memory()))
    })?;
    Ok(Verdict::Done)
}

pub(in crate::cli) fn games(style: Style) -> Result<Verdict> {
    let games = BuiltinGame::all().map(|game| {
        let defaults = game.arguments().map(|(name, default)| match default {
            Argument::Count(count) => (name.to_owned(), Value::from(count)),
            Argument::Switch(switch) => (name.to_owned(), Value::from(switch)),
        });
        json!({ "name": game.name(), "parameters": defaults.collect::<Map<_, _>>(), "summary": game.summary() })
    });
    style.print(&json!({ "games": games.collect::<Vec<_>>() }), || {
        let rows = BuiltinGame::all().map(|game| [game.to_string(), game.summary().to_owned()]);
        text::headed_table(["game, with its defaults", ""], rows)
    })?;
    Ok(Verdict::Done)
}
