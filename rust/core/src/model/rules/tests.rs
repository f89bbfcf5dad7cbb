//! Calendars against counting ticks.

use crate::model::{Calendar, NEVER, ShopSpec, StageSpec, Time};
use crate::random::Random;
use crate::{InputError, Shop};

const LAST: Time = 1_500;

fn calendar(
    breaks: &[f64],
    shifts: &[f64],
    [unattended, unbroken]: [bool; 2],
) -> Result<Option<Calendar>, InputError> {
    let stage = StageSpec {
        machines: 1,
        times: &[0.0],
        breaks: vec![breaks],
        shifts: vec![shifts],
        unattended,
        unbroken,
        ..StageSpec::default()
    };
    let shop = Shop::new(&ShopSpec { jobs: 1, stages: vec![stage], ..ShopSpec::default() })?;
    Ok(shop.stages[0].calendars.first().cloned())
}

#[test]
fn a_calendar_equals_counting_ticks() {
    for seed in 0..1_500 {
        let random = &mut Random::new(seed, 0);
        let mut span = |every: f64| {
            let from = random.below(50) as f64;
            [from, from + 1.0 + random.below(7) as f64, every]
        };
        let breaks: Vec<f64> = (0..seed % 4).flat_map(|_| span(0.0).into_iter().take(2)).collect();
        let periods = [8.0, f64::INFINITY, 12.0, 5.0].into_iter().take(seed as usize % 5);
        let shifts: Vec<f64> = periods.flat_map(span).collect();
        let flags = [random.below(2) == 0, random.below(2) == 0];
        let Some(calendar) = calendar(&breaks, &shifts, flags).unwrap() else { continue };
        let is_free =
            |tick: Time| breaks.chunks(2).all(|span| !(span[0]..span[1]).contains(&(tick as f64)));
        let is_staffed = |tick: Time| {
            let covers = |shift: &[f64]| {
                tick as f64 >= shift[0] && (tick as f64 - shift[0]) % shift[2] < shift[1] - shift[0]
            };
            is_free(tick) && (shifts.is_empty() || shifts.chunks(3).any(covers))
        };
        let is_running = |tick: Time| if flags[0] { is_free(tick) } else { is_staffed(tick) };
        let end_of = |start: Time, work: Time, is_open: &dyn Fn(Time) -> bool| match work {
            0 => start,
            _ => (start..).filter(|&tick| is_open(tick)).nth(work as usize - 1).unwrap() + 1,
        };
        for _ in 0..6 {
            let (from, work) = (random.below(70) as Time, random.below(14) as Time);
            let starts = || (from..LAST).filter(|&tick| is_staffed(tick));
            let first = starts().next().unwrap();
            let set_up = end_of(first, work, &is_staffed);
            assert_eq!(calendar.set_up(from, work), (first, set_up), "{seed}");
            assert!(work == 0 || calendar.latest_setup(set_up, work) == first, "{seed}");
            assert_eq!(
                calendar.worked_by(from),
                (0..from).filter(|&tick| is_running(tick)).count() as Time
            );

            let runs = || {
                starts()
                    .map(|start| (start, end_of(start, work, &is_running)))
                    .filter(|run| !flags[1] || run.1 == run.0 + work)
            };
            assert_eq!(
                calendar.process(from, work),
                runs().next().unwrap_or((NEVER, NEVER + work)),
                "{seed}"
            );
            let end_from = from + random.below(30) as Time;
            let held_back =
                calendar.process(from.max(calendar.earliest_to_end_from(end_from, work)), work);
            assert_eq!(
                held_back,
                runs().find(|run| run.1 >= end_from).unwrap_or((NEVER, NEVER + work)),
                "{seed}"
            );
        }
    }
}

#[test]
fn shifts_are_computed_however_far_ahead() {
    let overtime = [0.0, 8.0, 24.0, 24e12 + 8.0, 24e12 + 20.0, f64::INFINITY];
    let [pausing, unbroken] =
        [false, true].map(|flag| calendar(&[], &overtime, [false, flag]).unwrap().unwrap());
    assert_eq!(pausing.process(0, 8_000_000_001), (0, 24_000_000_001));
    assert_eq!(unbroken.process(0, 20).0, 24_000_000_000_000);
    assert_eq!(unbroken.process(0, 21).0, NEVER);
}

#[test]
fn periods_that_hardly_ever_meet_are_refused() {
    let error =
        calendar(&[], &[0.0, 1.0, 1_000_003.0, 5.0, 6.0, 1_000_033.0], [false; 2]).unwrap_err();
    assert!(error.cause.starts_with("shifts[0][0] takes too many"));
}
