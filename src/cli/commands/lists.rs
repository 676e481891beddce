//! `treeplex devices` and `treeplex games`

use serde_json::{Map, Value, json};

use crate::backend::gpu;
use crate::cli::{Exit, Style, console};
use crate::error::Result;
use crate::games::{CATALOGUE, Setting, Spec};
use crate::limits::{cores, machine_memory, show_bytes};

pub(in crate::cli) fn devices(style: Style) -> Result<Exit> {
    let adapters = gpu::adapters();
    let report =
        json!({ "cpu": { "threads": cores(), "memory_bytes": machine_memory() as u64 }, "adapters": adapters });
    style.print(&report, || {
        let rows = adapters.iter().map(|adapter| {
            let (kind, precisions) =
                (format!("{:?}", adapter.kind).to_lowercase(), if adapter.has_f64 { "f32, f64" } else { "f32" });
            [adapter.name.clone(), kind, adapter.api.clone(), precisions.to_owned(), adapter.driver.clone()]
        });
        let gpus = match adapters.first() {
            None => format!("There is no GPU adapter; {}.", gpu::HOW_TO_GET_AN_ADAPTER),
            Some(first) => format!(
                "{}\n\n--backend gpu takes the first. --backend auto {}.",
                console::headed_table(["adapter", "kind", "api", "precision", "driver"], rows),
                if first.is_hardware() {
                    "takes it for a large game"
                } else {
                    "takes the CPU, as this is no hardware GPU"
                },
            ),
        };
        format!("CPU: {} threads, {} of memory\n\n{gpus}", cores(), show_bytes(machine_memory()))
    })?;
    Ok(Exit::Done)
}

pub(in crate::cli) fn games(style: Style) -> Result<Exit> {
    let games = CATALOGUE.iter().map(|listing| {
        let defaults = listing.parameters.iter().map(|parameter| match parameter.default {
            Setting::Count(count) => (parameter.name.to_owned(), Value::from(count)),
            Setting::Switch(switch) => (parameter.name.to_owned(), Value::from(switch)),
        });
        json!({ "name": listing.name, "parameters": defaults.collect::<Map<_, _>>(), "summary": listing.summary })
    });
    style.print(&json!({ "games": games.collect::<Vec<_>>() }), || {
        let rows = CATALOGUE.iter().map(|listing| [Spec::defaults(listing).to_string(), listing.summary.to_owned()]);
        console::headed_table(["game, with its defaults", ""], rows)
    })?;
    Ok(Exit::Done)
}
