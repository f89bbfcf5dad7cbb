//! Sorts jobs by time, ties to the lower index.

use crate::model::{MAX_JOBS, Time};

pub(crate) const JOB_BITS: u32 = usize::BITS - MAX_JOBS.leading_zeros();
pub(crate) const JOB_MASK: usize = (1 << JOB_BITS) - 1;

/// Packs each time with its job where they fit a word, since words sort several times faster.
#[inline]
pub(crate) fn by_time(jobs: &mut [usize], times: &[Time]) {
    let all_bits = jobs.iter().fold(0, |bits, &job| bits | times[job]);
    if (all_bits as u64) >> (usize::BITS - JOB_BITS) != 0 {
        return jobs.sort_unstable_by_key(|&job| (times[job], job));
    }
    jobs.iter_mut().for_each(|job| *job |= (times[*job] as usize) << JOB_BITS);
    jobs.sort_unstable();
    jobs.iter_mut().for_each(|job| *job &= JOB_MASK);
}
