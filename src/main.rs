//! The `trialgraph` command: a thin layer over the library.

mod cli;
mod text;

// RocksDB spends a third of a query in glibc's malloc. This replaces malloc itself, and not Rust's allocator alone,
// because Oxigraph frees RocksDB's error messages from Rust.
#[cfg(all(feature = "rocksdb", target_os = "linux", target_env = "gnu"))]
use libmimalloc_sys as _;

fn main() -> std::process::ExitCode {
    cli::main()
}
