//! Replacing a file all at once.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use crate::{os, replace};

/// New content for a path, which keeps its old content until [`commit`](Self::commit).
///
/// The content goes to a temporary file in the same folder, and dropping this value removes it. On
/// Linux that file has no name until it is complete, so that not even a kill leaves it behind. A
/// new file gets the permissions that the umask allows, a replaced one keeps its own, with its
/// access control list on Linux, and its owner and group where the system allows. A symbolic link is
/// followed, also to a missing file.
///
/// ```
/// use std::io::Write;
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("notes");
/// let mut staged = locatrie_store::StagedFile::create(&path)?;
/// staged.write_all(b"whole")?;
/// assert!(!path.exists());
/// staged.commit()?;
/// assert_eq!(std::fs::read(&path)?, b"whole");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct StagedFile {
    file: File,
    destination: PathBuf,
    temporary: Option<PathBuf>,
}

impl StagedFile {
    /// Starts new content for `path`.
    ///
    /// # Errors
    /// If the folder cannot be written, or `path` exists and is no regular file.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        Self::stage(path.as_ref(), os::create_unnamed)
    }

    fn stage(path: &Path, unnamed: fn(&Path) -> Option<File>) -> io::Result<Self> {
        let old = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            other => Some(other?),
        };
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file"));
        }
        let destination = fs::canonicalize(path).or_else(|_| end_of_links(path))?;
        let folder = folder_of(&destination);
        let (file, temporary) = match unnamed(folder) {
            Some(file) => (file, None),
            None => with_fresh_name(folder, |name| File::create_new(name))
                .map(|(file, name)| (file, Some(name)))?,
        };
        let staged = Self { file, destination, temporary };
        if let Some(old) = old {
            #[cfg(unix)]
            keep_owner(&staged.file, &old);
            replace::keep_access_list(&staged.file, path)?;
            staged.file.set_permissions(old.permissions())?;
        }
        Ok(staged)
    }

    /// The temporary file, if it has a name: what a handler of Ctrl-C should remove.
    pub fn temporary_path(&self) -> Option<&Path> {
        self.temporary.as_deref()
    }

    /// Syncs the content to the disk and renames it into place.
    ///
    /// # Errors
    /// If either fails. The path then still has its old content.
    pub fn commit(self) -> io::Result<()> {
        self.commit_if(|_| true).map(drop)
    }

    /// Commits only if the path still leads to `old`, and returns whether it did. Where the content
    /// was made from `old`, this keeps it from undoing what another writer has saved meanwhile.
    ///
    /// # Errors
    /// Those of [`commit`](Self::commit).
    pub fn commit_over(self, old: &File) -> io::Result<bool> {
        self.commit_if(|path| replace::is_at(old, path))
    }

    fn commit_if(mut self, may_replace: impl Fn(&Path) -> bool) -> io::Result<bool> {
        os::sync(&self.file)?;
        let turn = replace::take_turn(&self.destination);
        if !may_replace(&self.destination) {
            return Ok(false);
        }
        let folder = folder_of(&self.destination);
        let name = match self.temporary.take() {
            Some(name) => name,
            None => with_fresh_name(folder, |name| os::give_name(&self.file, name))?.1,
        };
        let name = &*self.temporary.insert(name);
        let mut renamed = fs::rename(name, &self.destination);
        drop(turn);
        // Without POSIX renames, as on FAT, Windows replaces no open file, and our turn kept it open.
        if cfg!(windows) && renamed.is_err() && may_replace(&self.destination) {
            renamed = fs::rename(name, &self.destination);
        }
        renamed?;
        self.temporary = None;
        // Makes the rename durable. Some systems cannot sync a folder, and the file is in place.
        let _ = File::open(folder).and_then(|folder| os::sync(&folder));
        Ok(true)
    }
}

/// The missing file that `path` names, or leads to through symbolic links.
fn end_of_links(path: &Path) -> io::Result<PathBuf> {
    /// As many as Linux follows.
    const MOST_LINKS: usize = 40;

    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(target);
    }
    Ok(path)
}

/// Only root may give a file away, and others only to their own groups: a refusal is no error.
#[cfg(unix)]
fn keep_owner(file: &File, old: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};

    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Calls `create` with hidden names in `folder` until one is not taken.
fn with_fresh_name<T>(
    folder: &Path,
    create: impl Fn(&Path) -> io::Result<T>,
) -> io::Result<(T, PathBuf)> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    loop {
        let serial = NEXT.fetch_add(1, Ordering::Relaxed);
        let name = folder.join(format!(".locatrie-{}-{serial}.tmp", std::process::id()));
        match create(&name) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            result => return Ok((result?, name)),
        }
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl Drop for StagedFile {
    fn drop(&mut self) {
        if let Some(name) = &self.temporary {
            let _ = fs::remove_file(name);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_commit_changes_the_folder_with_or_without_unnamed_files() -> io::Result<()> {
        for unnamed in [os::create_unnamed, |_: &Path| None] {
            let folder = tempfile::tempdir()?;
            let path = folder.path().join("index");
            fs::write(&path, "old")?;
            for (commit, expected) in [(false, "old"), (true, "new")] {
                let mut staged = StagedFile::stage(&path, unnamed)?;
                staged.write_all(b"new")?;
                assert_eq!(fs::read_to_string(&path)?, "old");
                if commit {
                    staged.commit()?
                } else {
                    drop(staged)
                }
                assert_eq!(fs::read_to_string(&path)?, expected);
                assert_eq!(fs::read_dir(&folder)?.count(), 1);
            }
        }
        Ok(())
    }
}
