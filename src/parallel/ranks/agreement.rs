//! One rank's value, or failure, for all.

use std::time::{Duration, Instant};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::link;
use super::world::World;
use crate::error::{Error, ErrorKind, Result};

impl World {
    /// The value of rank `owner`, on every rank.
    pub fn share<T: Serialize + DeserializeOwned>(&self, owner: usize, value: Option<T>) -> T {
        if self.size == 1 {
            return value.expect("the owner has a value");
        }
        let mut bytes = serde_json::to_vec(&value).expect("plain data");
        link::broadcast(owner, &mut bytes);
        serde_json::from_slice(&bytes).expect("the owner has a value")
    }

    /// If any rank failed, all ranks get the error of the first one that did.
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        let [from_last] = self.max([if result.is_err() {
            (self.size - self.rank) as f64
        } else {
            0.0
        }]);
        if from_last == 0.0 {
            return result;
        }
        let mine = result
            .err()
            .map(|error| (error.kind().exit_code(), error.to_string()));
        let (code, message) = self.share(self.size - from_last as usize, mine);
        Err(Error::new(ErrorKind::from_exit_code(code), message))
    }

    /// [`Self::agree`] after a collective call in which the others may be stuck if it has failed
    /// here. If they do not turn up within seconds, this rank runs `last_act` and ends the job.
    pub fn agree_or_abort<T>(&self, result: Result<T>, last_act: impl FnOnce()) -> Result<T> {
        const PATIENCE: Duration = Duration::from_secs(5);
        if self.size > 1 {
            let (start, mut last_act) = (Instant::now(), Some(last_act));
            link::meet(|| {
                if let Some(error) = result.as_ref().err().filter(|_| start.elapsed() > PATIENCE) {
                    last_act.take().into_iter().for_each(|act| act());
                    eprintln!("error: {error}");
                    link::abort(error.kind().exit_code());
                }
            });
        }
        self.agree(result)
    }

    /// Refuses ranks that were given different things.
    pub fn require_same(&self, what: &str, own: &str) -> Result<()> {
        let first = self.share(0, Some(own.to_owned()));
        self.agree(if own == first { Ok(()) } else {
                let pair = own.lines().zip(first.lines()).find(|(own, first)| own != first);
                let example = pair.map_or(String::new(), |(own, first)| format!(": `{own}` in place of `{first}`"));
                Err(Error::input(format!(
                    "rank {} was given other {what} than rank 0{example}\nhelp: give all ranks one command line; for a scan, start a job for each case",
                    self.rank
                )))
            })
    }

    /// Ends the process once all ranks are here, without the clean-up of any library.
    pub fn exit_at_once(&self, code: u8) -> ! {
        self.min(0);
        // SAFETY: this call has no conditions.
        unsafe { libc::_exit(code.into()) }
    }

    /// Runs `work` on rank 0 and gives its outcome to all.
    pub fn on_root<T: Serialize + DeserializeOwned>(
        &self,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let value = self.agree(self.is_root().then(work).transpose())?;
        Ok(self.share(0, value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::testing::{launch_this_test, on_ranks};

    #[test]
    fn all_ranks_get_the_error_of_the_first_that_failed() {
        on_ranks(&[3], |world| {
            let first = world.size / 2;
            let own = if world.rank >= first {
                Err(Error::storage(format!("rank {}", world.rank)))
            } else {
                Ok(())
            };
            let error = world.agree(own).unwrap_err();
            assert_eq!(
                (error.kind(), error.to_string()),
                (ErrorKind::Storage, format!("rank {first}"))
            );
        });
    }

    #[test]
    fn a_panic_on_one_rank_ends_all() {
        if crate::parallel::is_launched() {
            let world = World::join();
            assert!(world.rank != 2, "a deliberate fault");
            world.max([0.0]);
            return;
        }
        let output = launch_this_test(3, &[]);
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("a deliberate fault"));
    }
}
