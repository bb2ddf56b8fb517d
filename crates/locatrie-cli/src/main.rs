//! The program `locatrie`. All of it is in the library, so that the Python package can run it too.

fn main() -> std::process::ExitCode {
    locatrie_cli::main(std::env::args_os().collect()).into()
}
