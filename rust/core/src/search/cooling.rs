//! A value that falls geometrically over a run.

#[derive(Debug, Clone, Copy)]
pub struct Cooling {
    pub first: f64,
    pub last: f64,
}

impl Cooling {
    pub const fn new(first: f64, last: f64) -> Self {
        Self { first, last }
    }

    /// The value when `progress` of the run has passed.
    pub fn at(self, progress: f64) -> f64 {
        self.first * libm::pow(self.last / self.first, progress)
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self::new(self.first * factor, self.last * factor)
    }

    /// Starts higher, and ends as before.
    pub fn reheated(self, factor: f64) -> Self {
        Self::new(self.first * factor, self.last)
    }
}
