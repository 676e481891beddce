//! One file for each command, with its arguments and its work.

pub(super) mod batch;
pub(super) mod bench;
pub(super) mod compare;
pub(super) mod evaluate;
pub(super) mod export;
pub(super) mod info;
pub(super) mod lists;
pub(super) mod paper;
pub(super) mod show;
pub(super) mod solve;
pub(super) mod spot;
pub(super) mod validate;
pub(super) mod view;
