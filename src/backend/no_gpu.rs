//! Stands in for the GPU back end in a build without the `gpu` feature, where no adapter is ever found.

use std::sync::Arc;

use super::Adapter;
use crate::error::{Result, bail};
use crate::message::Message;

pub(crate) fn how_to_get_an_adapter() -> Message {
    "build treeplex with its `gpu` feature".into()
}

pub(crate) struct Device {
    pub info: Adapter,
}

impl Device {
    pub(crate) fn shared(_number: usize) -> Result<Arc<Self>> {
        bail!(NoGpu, ["found no GPU adapter; ", how_to_get_an_adapter()])
    }

    pub(crate) fn bandwidth(&self) -> Result<f64> {
        unreachable!("no device opens without the gpu feature")
    }
}

pub(crate) fn adapters() -> Vec<Adapter> {
    Vec::new()
}

pub(crate) fn doubt_of_the_adapters() -> Option<&'static str> {
    None
}

pub(crate) fn may_have_a_discrete_card() -> bool {
    false
}
