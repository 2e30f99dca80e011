//! How much memory is left. A process that runs out of memory is ended with no message, so a query asks first.

use sysinfo::{MemoryRefreshKind, RefreshKind, System};

pub(crate) fn process_size() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// The bytes that the process can still get: from the machine, within its container, and under `ulimit -v`.
pub(super) fn room() -> usize {
    let memory = RefreshKind::nothing().with_memory(MemoryRefreshKind::everything());
    let (mut of_machine, mut of_container) = (None, None);
    if let Ok(system) = System::new_with_specifics(memory) {
        of_machine =
            Some(system.available_memory() + system.free_swap()).filter(|bytes| *bytes > 0);
        of_container = system
            .cgroup_limits()
            .map(|limits| limits.total_memory.saturating_sub(limits.rss));
    }
    let least = [of_machine, of_container, address_room()]
        .into_iter()
        .flatten()
        .min();
    least
        .and_then(|bytes| bytes.try_into().ok())
        .unwrap_or(usize::MAX)
}

#[cfg(target_os = "linux")]
fn address_room() -> Option<u64> {
    let limit = rustix::process::getrlimit(rustix::process::Resource::As).current?;
    Some(limit.saturating_sub(memory_stats::memory_stats()?.virtual_mem as u64))
}

#[cfg(not(target_os = "linux"))]
fn address_room() -> Option<u64> {
    None
}
