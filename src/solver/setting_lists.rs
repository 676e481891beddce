//! Lists of settings, from flags or from a manifest, crossed into one set of options for each run.

use std::collections::HashMap;

use super::Options;
use super::settings::{SETTINGS, Setting, Topic};
use crate::error::Result;

/// The values given for each setting, by its name, as a person wrote them.
#[derive(Clone, Default)]
pub(crate) struct SettingLists(HashMap<&'static str, Vec<String>>);

impl SettingLists {
    pub(crate) fn add(&mut self, setting: &Setting, text: &str) -> Result<()> {
        (setting.set)(&mut Options::default(), text)?;
        self.0.entry(setting.name).or_default().push(text.to_owned());
        Ok(())
    }

    pub(crate) fn has(&self, topic: Topic) -> bool {
        SETTINGS.iter().any(|setting| setting.topic == topic && self.0.contains_key(setting.name))
    }

    pub(crate) fn gives(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// Takes from `defaults` every setting that is not given here. A target replaces one that is stated the other way.
    pub(crate) fn or(self, defaults: &Self) -> Self {
        const TARGETS: [&str; 2] = ["gap", "exploitability"];
        let has_target = TARGETS.iter().any(|name| self.0.contains_key(name));
        let kept = defaults.0.clone().into_iter().filter(|(name, _)| !(has_target && TARGETS.contains(name)));
        Self(kept.chain(self.0).collect())
    }

    /// A sweep over one setting.
    pub(crate) fn over(name: &'static str, values: impl IntoIterator<Item: ToString>) -> Self {
        Self(HashMap::from([(name, values.into_iter().map(|value| value.to_string()).collect())]))
    }

    /// Every combination, as it was written.
    pub(crate) fn combinations(&self) -> Result<Vec<Options>> {
        let mut settings: Vec<&Setting> = SETTINGS.iter().collect();
        settings.sort_by_key(|setting| setting.topic);
        let mut runs = vec![Options::default()];
        for (setting, values) in settings.into_iter().filter_map(|setting| Some((setting, self.0.get(setting.name)?))) {
            let pairs = runs.iter().flat_map(|run| values.iter().map(move |text| (run.clone(), text)));
            runs = pairs.map(|(mut run, text)| (setting.set)(&mut run, text).map(|()| run)).collect::<Result<_>>()?;
        }
        Ok(runs)
    }

    /// Every distinct combination, checked. A setting is left out for the algorithms it does not apply to,
    /// and refused if that is all of them.
    pub(crate) fn cross(&self) -> Result<Vec<Options>> {
        self.cross_refusing(&Self::useless_in(std::slice::from_ref(self))?)
    }

    /// The names of the settings that are given in some of these sweeps, and apply to no run that they are given for.
    pub(crate) fn useless_in(sweeps: &[Self]) -> Result<Vec<&'static str>> {
        let runs = sweeps.iter().map(Self::combinations).collect::<Result<Vec<_>>>()?.concat();
        let is_useless = |setting: &&Setting| {
            let mut given = runs.iter().filter(|run| setting.is_given(run)).peekable();
            given.peek().is_some() && given.all(|run| run.inapplicable().any(|other| other.name == setting.name))
        };
        Ok(SETTINGS.iter().filter(is_useless).map(|setting| setting.name).collect())
    }

    /// Like [`cross`](Self::cross), where only the `refused` settings are not left out.
    pub(crate) fn cross_refusing(&self, refused: &[&str]) -> Result<Vec<Options>> {
        let (mut distinct, mut seen) = (Vec::new(), Vec::new());
        for run in self.combinations()? {
            let mut options = run.clone();
            for setting in run.inapplicable().filter(|setting| !refused.contains(&setting.name)) {
                (setting.copy)(&Options::default(), &mut options);
            }
            let settings = options.report()?;
            if !seen.contains(&settings) {
                seen.push(settings);
                distinct.push(options);
            }
        }
        Ok(distinct)
    }
}
