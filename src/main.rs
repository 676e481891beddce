//! The `treeplex` command.

fn main() -> std::process::ExitCode {
    // Without a desktop session, Mesa's device-selection layer prints errors that mean nothing here.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread exists yet that could read the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
    treeplex::run_command()
}
