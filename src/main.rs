//! The `trialgraph` command: a thin layer over the library.

mod cli;
#[path = "base/text.rs"]
mod text;

/// A conversion makes very many small allocations, and this allocator is much quicker at them than
/// the system's. Oxigraph frees RocksDB's error messages with Rust's allocator, so the two must
/// share one: this one where it can replace C's malloc, and the system's elsewhere.
#[cfg(any(not(feature = "rocksdb"), all(target_os = "linux", target_env = "gnu")))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::main()
}
