//! The `trialgraph` command: a thin layer over the library.

/// A conversion makes very many small allocations, and mimalloc is much quicker at those than the
/// system's allocator. Oxigraph frees RocksDB's error messages with Rust's allocator, so Rust and
/// RocksDB must share an allocator: mimalloc where it can replace C's malloc, and the system's
/// allocator elsewhere.
#[cfg(any(not(feature = "rocksdb"), all(target_os = "linux", target_env = "gnu")))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    trialgraph::cli::main(std::env::args_os()).into()
}
