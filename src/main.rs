//! The `trialgraph` command: a thin layer over the library.

mod cli;
mod text;

/// A conversion makes very many small allocations, and this allocator is much quicker at them than the system's.
/// Oxigraph frees RocksDB's error messages with Rust's allocator, which must then be the system's.
#[cfg(not(feature = "rocksdb"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main()
}
