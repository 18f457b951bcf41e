use super::*;

#[test]
fn an_abandoned_file_leaves_the_earlier_one_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tree.csv");
    write(&path, "earlier").unwrap();
    let mut file = AtomicFile::create(&path).unwrap();
    file.write_all(&vec![b'x'; 1 << 20]).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "earlier");
    drop(file);
    assert_eq!(fs::read_to_string(&path).unwrap(), "earlier");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_new_file_takes_the_first_free_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tree.v1.png");
    let file = AtomicFile::create_new(&path).unwrap();
    write(&path, "came meanwhile").unwrap();
    assert_eq!(file.commit().unwrap(), folder.path().join("tree.v1-2.png"));
    assert_eq!(fs::read_to_string(&path).unwrap(), "came meanwhile");
}

/// A folder in the target's place refuses the rename on every system.
fn blocked_draft(path: &Path) -> Draft {
    let mut draft = Draft::beside(path.into(), true).unwrap();
    draft.file.write_all(b"hours of work").unwrap();
    fs::create_dir(path).unwrap();
    draft
}

#[test]
fn a_refused_rename_is_tried_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tree.png");
    assert_eq!(blocked_draft(&path).publish(|_| fs::remove_dir(&path).unwrap()).unwrap(), path);
    assert_eq!(fs::read_to_string(&path).unwrap(), "hours of work");
}

#[test]
fn work_that_cannot_take_its_name_is_kept_under_a_free_one() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    write(&folder.path().join("tree-2.png"), "earlier").unwrap();
    let error = blocked_draft(&folder.path().join("tree.png")).publish(|_| ()).unwrap_err();
    assert!(error.to_string().ends_with("tree-3.png"), "{error}");
    assert_eq!([read("tree-2.png"), read("tree-3.png")], ["earlier", "hours of work"]);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn unwritable_paths_are_refused_at_once_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let refusal = |path: &Path| AtomicFile::create(path).err().unwrap().to_string();
    assert!(refusal(folder.path()).contains("names a folder"));
    assert!(refusal(&folder.path().join("absent/tree.png")).contains("does not exist"));
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, real, plain] = ["link", "real", "plain"].map(|name| folder.path().join(name));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    symlink("real", &link).unwrap();
    write(&link, "first").unwrap();
    fs::write(&plain, "").unwrap();
    assert_eq!(mode(&real), mode(&plain));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    write(&link, "second").unwrap();
    assert!(link.is_symlink());
    assert_eq!((fs::read_to_string(&real).unwrap().as_str(), mode(&real)), ("second", 0o640));
}

#[test]
fn a_swallowed_failure_still_stops_the_commit() {
    let full_after_four_bytes = Box::new(io::Cursor::new([0; 4]));
    let mut file = AtomicFile::new(Path::new("tree.png"), full_after_four_bytes, None);
    let _ = file.write_all(&vec![0; 1 << 20]);
    file.sink = BufWriter::new(Box::new(io::sink()));
    assert!(file.commit().is_err());
}
