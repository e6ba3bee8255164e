//! The ways to get a case.

use std::path::Path;

use super::input::document::Document;
use super::input::text;
use super::{Case, validate};
use crate::error::{Error, Result};
use crate::parallel::World;

impl Case {
    /// Reads a case file. Each override is `KEY=VALUE`, as for the command line's `--set`.
    ///
    /// Under an MPI launcher every rank must call this; rank 0 reads the file for all.
    pub fn load(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self> {
        Self::load_on(&World::join(), path.as_ref(), overrides)
    }

    /// Reads a case from the text of a case file. Paths in it are relative to the current folder.
    pub fn parse(text: &str, overrides: &[&str]) -> Result<Self> {
        Self::from_source(
            Document::new(None, text::decode(text.as_bytes()).map_err(Error::input)?),
            overrides,
        )
    }

    pub(crate) fn load_on(
        world: &World,
        path: &Path,
        overrides: &[impl AsRef<str>],
    ) -> Result<Self> {
        let text = world.on_root(|| text::read(path))?;
        // A rank need not see the file, as long as it means the same one.
        let first_path = world.share(0, Some(path.to_string_lossy().into_owned()));
        let is_readable =
            !world.is_root() && (path.is_file() || first_path != path.to_string_lossy());
        let own = world.agree(is_readable.then(|| text::read(path)).transpose())?;
        world.require_same("contents of the case file", own.as_deref().unwrap_or(&text))?;
        let case = world.agree(Self::from_source(
            Document::new(Some(path), text),
            overrides,
        ))?;
        let mut settings: Vec<_> = overrides.iter().map(AsRef::as_ref).collect();
        // The order of the settings of one key matters, and is kept.
        settings.sort_by_key(|setting| setting.split(['.', '=']).next());
        world
            .require_same("overrides", &settings.join("\n"))
            .map(|()| case)
    }

    /// The case of a `text`, or else of the file at `path`, with overrides whose tables are merged into its own.
    #[cfg(feature = "python")]
    pub(crate) fn merged(
        path: Option<&Path>,
        text: Option<String>,
        overrides: &[String],
    ) -> Result<Self> {
        let text = text.map_or_else(|| text::read(path.expect("a text or a path")), Ok)?;
        let mut source = Document::new(path, text);
        source.merges = true;
        Self::from_source(source, overrides)
    }

    /// The same case with further overrides.
    pub(crate) fn with(&self, overrides: &[impl AsRef<str>]) -> Result<Self> {
        Self::from_source(self.source.clone(), overrides)
    }

    fn from_source(mut source: Document, overrides: &[impl AsRef<str>]) -> Result<Self> {
        source
            .overrides
            .extend(overrides.iter().map(|setting| setting.as_ref().to_owned()));
        validate::case(source.parse()?, &source).map_err(|problem| source.explain(&problem))
    }
}
