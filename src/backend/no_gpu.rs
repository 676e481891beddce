//! Stands in for the GPU back end in a build without the `gpu` feature, where no adapter is ever found.

use std::sync::Arc;

use super::AdapterInfo;
use crate::error::{Result, bail};

pub(crate) const HOW_TO_GET_AN_ADAPTER: &str = "build treeplex with its `gpu` feature";

pub(crate) struct Device {
    pub info: AdapterInfo,
}

impl Device {
    pub(crate) fn shared() -> Result<Arc<Self>> {
        bail!(NoGpu, "found no GPU adapter; {HOW_TO_GET_AN_ADAPTER}")
    }

    pub(crate) fn bandwidth(&self) -> Result<f64> {
        unreachable!("no device opens without the gpu feature")
    }
}

pub(crate) fn adapters() -> Vec<AdapterInfo> {
    Vec::new()
}
