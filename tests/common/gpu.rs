//! Decides whether tests that need a GPU adapter can run.

use std::io::Write;
use std::sync::OnceLock;

use treeplex::{Backend, ErrorKind, Options, Precision, SequenceForm};

/// The precisions that the adapter has. Without an adapter there are none, which is said loudly, and is a failure
/// if `TREEPLEX_REQUIRE_GPU` is set.
pub fn precisions() -> &'static [Precision] {
    static FOUND: OnceLock<Vec<Precision>> = OnceLock::new();
    FOUND.get_or_init(|| {
        let works = |precision: &Precision| {
            let mut options = Options::default();
            (options.backend, options.precision) = (Backend::Gpu, Some(*precision));
            match treeplex::solve(&SequenceForm::builtin("rps").unwrap(), &options) {
                Err(error) if error.kind() == ErrorKind::NoGpu => false,
                result => result.map(|_| true).unwrap(),
            }
        };
        let found: Vec<Precision> = [Precision::F32, Precision::F64].into_iter().filter(works).collect();
        if found.is_empty() {
            assert!(std::env::var_os("TREEPLEX_REQUIRE_GPU").is_none(), "there is no GPU adapter, and one is required");
            // Written directly, as the test harness hides what passing tests print.
            let warning = "\n*** NO GPU ADAPTER: THE GPU TESTS DID NOT RUN. scripts/test installs one. ***\n\n";
            std::io::stderr().write_all(warning.as_bytes()).unwrap();
        }
        found
    })
}
