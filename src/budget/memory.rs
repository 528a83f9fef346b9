//! How much memory the process has, and how much it may have.

use std::sync::OnceLock;

use super::cgroup;

/// Any machine has this much, so smaller runs never ask how much it has.
const SURE_MEMORY: u64 = 64 << 20;
/// Addresses that are kept free for the report, and for what is allocated between two looks at the gauge.
const SPARE_ADDRESSES: u64 = 24 << 20;

/// Watches the memory of one piece of work.
pub(super) struct Gauge {
    /// Resident bytes of the whole process; by default, most of the machine's.
    limit: Option<u64>,
    /// Memory that earlier work freed may stay resident. Reusing it is no growth.
    resident_at_start: u64,
}

impl Gauge {
    pub fn new(limit: Option<u64>) -> Gauge {
        Gauge { limit, resident_at_start: usage().0 }
    }

    /// Whether `bytes` more can be allocated.
    pub fn affords(&self, bytes: u64) -> bool {
        let (resident, addresses) = usage();
        let needed = resident + bytes;
        // A failed allocation ends the process, and a table that doubles gives no notice. So there must
        // always be addresses for a copy of all that is resident, at twice its size.
        let addressable = |space| addresses + bytes + 2 * resident + SPARE_ADDRESSES <= space;
        needed <= self.resident_at_start
            || address_space().is_none_or(addressable)
                && match self.limit {
                    Some(limit) => needed <= limit,
                    None => needed <= SURE_MEMORY || needed <= default_limit(),
                }
    }
}

pub(crate) fn resident_bytes() -> u64 {
    usage().0
}

/// The resident and the virtual size of the process.
fn usage() -> (u64, u64) {
    memory_stats::memory_stats().map_or((0, 0), |stats| (stats.physical_mem as u64, stats.virtual_mem as u64))
}

/// The limit of `ulimit -v` or `ulimit -d`, both of which count unused stack.
pub(super) fn address_space() -> Option<u64> {
    static SPACE: OnceLock<Option<u64>> = OnceLock::new();
    *SPACE.get_or_init(|| {
        #[cfg(target_os = "linux")]
        {
            let limits = [rlimit::Resource::AS, rlimit::Resource::DATA].map(|resource| resource.get_soft().ok());
            limits.into_iter().flatten().filter(|&limit| limit != rlimit::INFINITY).min()
        }
        #[cfg(not(target_os = "linux"))]
        None
    })
}

/// Four fifths of the machine's memory, or of the least limit of a control group around the process.
fn default_limit() -> u64 {
    static LIMIT: OnceLock<u64> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let mut system = sysinfo::System::new();
        system.refresh_memory();
        let machine = Some(system.total_memory()).filter(|&total| total > 0);
        machine.into_iter().chain(cgroup::memory_limit()).min().map_or(u64::MAX, |total| total / 5 * 4)
    })
}
