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
    /// `[machine][from][to]`, or `[from][to]` for the whole stage.
    pub setup: &'a [f64],
    /// `[machine][family]`, or `[family]` for the whole stage.
    pub initial_setup: &'a [f64],
    /// How many setups can be under way at once.
    pub crews: Option<usize>,
    /// `[machine]` lists of `from, to, from, to, ...`.
    pub breaks: Vec<&'a [f64]>,
    /// When the crews that are at work become free.
    pub busy_crews: &'a [f64],
    /// `(job, machine)` pairs whose setup has been made or begun.
    pub reserved: Vec<(usize, usize)>,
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
    /// `[job]`; by default each job is its own family.
    pub family: Vec<usize>,
    /// The side of the setup tables.
    pub families: usize,
}
