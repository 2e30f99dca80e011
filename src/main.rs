//! The `trialgraph` command: a thin layer over the library.

mod cli;
mod text;

fn main() -> std::process::ExitCode {
    cli::main()
}
