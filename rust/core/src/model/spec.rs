//! An instance as the user states it: flat tables of floats in the user's unit.

/// One stage. An empty optional table takes its default.
#[derive(Debug, Clone, Default)]
pub struct StageSpec<'a> {
    /// The number of machines.
    pub machines: usize,
    /// `[job][machine]`; infinity bars the machine.
    pub times: &'a [f64],
    /// `[machine]`.
    pub ready: &'a [f64],
    /// `[job]`; by default each job is its own family.
    pub family: &'a [i64],
    /// The side of the setup tables.
    pub families: usize,
    /// `[machine][from][to]`, or `[from][to]` for the whole stage; infinity is forbidden.
    pub setup: &'a [f64],
    /// `[machine][family]`, or `[family]` for the whole stage.
    pub initial_setup: &'a [f64],
    /// How many setups can be under way at once.
    pub crews: Option<usize>,
    /// `[machine]` lists of `from, to, from, to, ...`.
    pub breaks: Vec<&'a [f64]>,
    /// `[machine]` lists of `from, to, every, ...`, with infinity for a shift that comes once.
    pub shifts: Vec<&'a [f64]>,
    /// Whether operations run on after the shift.
    pub unattended: bool,
    /// Whether operations may not pause.
    pub unbroken: bool,
    /// `[job]`, or one for all.
    pub transfer: &'a [f64],
    /// `[job]`, or one for all; infinity is no limit.
    pub max_wait: &'a [f64],
    /// Whether a job stays on its machine until it can go on.
    pub blocking: bool,
    /// `[machine]`; infinity for a machine that takes one job at a time.
    pub capacity: &'a [f64],
}

/// A whole shop. An empty optional table takes its default.
#[derive(Debug, Clone, Default)]
pub struct ShopSpec<'a> {
    /// The number of jobs.
    pub jobs: usize,
    /// The stages, in the order of the flow.
    pub stages: Vec<StageSpec<'a>>,
    /// `[job]`.
    pub release: &'a [f64],
    /// `[job]`; infinity means none.
    pub due: &'a [f64],
    /// `[job]`.
    pub weight: &'a [f64],
    /// `[job]`: the room that it takes in an oven.
    pub size: &'a [f64],
    /// Further moments that must be whole ticks, such as those of a plan in hand.
    pub moments: &'a [f64],
    /// Whether to take unbroken work that fits nowhere, as the news can leave it in a plan.
    pub is_lenient: bool,
    /// What ties jobs and machines together.
    pub ties: TieSpec<'a>,
}

/// Flat tables of rows, with indices as floats.
#[derive(Debug, Clone, Default)]
pub struct TieSpec<'a> {
    /// `[resource]`: how much there is.
    pub resources: &'a [f64],
    /// `resource, job, stage, machine, amount`; an index of -1 matches all.
    pub needs: &'a [f64],
    /// `group, stage, machine`, group by group.
    pub same_machine: &'a [f64],
    /// `first, then, lag`.
    pub after: &'a [f64],
    /// `[job]`: the number of its order.
    pub lot_of: &'a [f64],
    /// `[job]`; infinity means none.
    pub deadline: &'a [f64],
    /// `job, stage, machine, start`; a start of infinity is free.
    pub pinned: &'a [f64],
}
