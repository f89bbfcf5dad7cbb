//! What resources, and machines that work in several stages, say about the makespan.

use super::{GoOn, StageView, ceil_div};
use crate::model::{Shop, Time};
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

/// Past this, a resource's capacity times the horizon could overflow.
const MOST_CAPACITY: i64 = 1 << 40;

/// Work that cannot begin before `head`, and is followed by `tail`.
#[derive(Clone, Copy)]
pub(super) struct Task {
    pub head: Time,
    pub work: i128,
    pub tail: Time,
}

/// Jackson's preemptive schedule, on something that does `rate` of work in a tick: the tasks that
/// arrive from any moment on, with at least any tail, must all fit between the two. The worst such
/// set shows in a schedule that always works on the longest tail.
pub(super) fn preemptive_bound(mut tasks: Vec<Task>, rate: i128) -> Time {
    tasks.sort_unstable_by_key(|task| task.head);
    let (mut waiting, mut now, mut best) = (BinaryHeap::<(Time, i128)>::new(), 0, 0);
    for task in tasks.into_iter().map(Some).chain([None]) {
        let next = task.map_or(i128::MAX, |task| rate * i128::from(task.head));
        while now < next
            && let Some(mut first) = waiting.peek_mut()
        {
            let done = first.1.min(next - now);
            (now, first.1) = (now + done, first.1 - done);
            if first.1 == 0 {
                best = best.max(now + rate * i128::from(PeekMut::pop(first).0));
            }
        }
        let Some(task) = task else { break };
        waiting.push((task.tail, task.work));
        now = next;
    }
    ceil_div(best, rate)
}

pub(super) fn bound(shop: &Shop, views: &[StageView], go_on: GoOn) -> Time {
    if !shop.is_woven {
        return 0;
    }
    by_resources(shop, views, go_on).max(by_machines(shop, views, go_on))
}

/// An operation takes the least amount times time that it would on any of its machines.
fn by_resources(shop: &Shop, views: &[StageView], go_on: GoOn) -> Time {
    let (mut tasks, mut other) = (vec![Vec::new(); shop.resources.len()], Vec::new());
    for view in views.iter().filter(|view| !view.stage.needs.is_empty()).take_while(|_| go_on()) {
        for &job in &view.jobs {
            let mut least: Option<Vec<(usize, i128)>> = None;
            for (machine, time) in view.stage.options(job) {
                other.clear();
                view.stage.needs.add_to(&mut other, job, machine);
                let listed = || other.iter().map(|need| (need.resource, i128::MAX)).collect();
                for (resource, work) in least.get_or_insert_with(listed) {
                    let need = other.iter().find(|need| need.resource == *resource);
                    *work = need
                        .map_or(0, |need| i128::from(need.amount) * i128::from(time))
                        .min(*work);
                }
            }
            for (resource, work) in least.into_iter().flatten() {
                tasks[resource].push(Task { head: view.heads[job], work, tail: view.tails[job] });
            }
        }
    }
    let rates = shop.resources.iter().map(|resource| resource.capacity);
    let usable = tasks.into_iter().zip(rates).filter(|own| (1..=MOST_CAPACITY).contains(&own.1));
    usable.map(|(tasks, rate)| preemptive_bound(tasks, rate.into())).fold(0, Time::max)
}

/// A set of machines must do all the work that can go nowhere else. The sets are each single machine,
/// each stage's, and all that are in stages with a shared one.
fn by_machines(shop: &Shop, views: &[StageView], go_on: GoOn) -> Time {
    let shared: Vec<&StageView> = views.iter().filter(|view| view.stage.is_shared).collect();
    let task = |view: &StageView, job: usize| {
        let work = view.works(job).map(|own| own.1).min().unwrap_or(0).into();
        Task { head: view.heads[job], work, tail: view.tails[job] }
    };
    let mut bound_to = vec![Vec::new(); shop.machines()];
    for view in &shared {
        for &job in view.jobs.iter().filter(|&&job| view.stage.choices[job] == 1) {
            view.works(job).for_each(|(at, _)| bound_to[view.stage.ids[at]].push(task(view, job)));
        }
    }
    let mut bound = bound_to.into_iter().map(|tasks| preemptive_bound(tasks, 1)).fold(0, Time::max);
    let mut sets: Vec<Vec<usize>> = shared.iter().map(|view| view.stage.ids.clone()).collect();
    sets.push(sets.concat());
    for set in &mut sets {
        set.sort_unstable();
        set.dedup();
    }
    sets.sort();
    sets.dedup();
    for set in sets.iter().filter(|set| set.len() > 1).take_while(|_| go_on()) {
        let mut tasks = Vec::new();
        for view in &shared {
            let is_in_set = |at: usize| set.binary_search(&view.stage.ids[at]).is_ok();
            let within =
                view.jobs.iter().filter(|&&job| view.works(job).all(|own| is_in_set(own.0)));
            tasks.extend(within.map(|&job| task(view, job)));
        }
        bound = bound.max(preemptive_bound(tasks, set.len() as i128));
    }
    bound
}
