//! The system's file dialogs. On Linux they come from a desktop portal, or else from zenity.

use std::future::Future;
use std::pin::Pin;
use std::sync::{Arc, mpsc};

use rfd::{AsyncFileDialog, FileHandle};
use winit::window::Window;

use crate::viewer::panels::{Chooser, Request};

/// Opens dialogs above `window`, which goes on drawing meanwhile.
pub fn above(window: &Arc<Window>) -> Chooser {
    let window = Arc::downgrade(window);
    Box::new(move |Request { title, folder, name, kinds }, context| {
        let mut dialog = AsyncFileDialog::new().set_title(title).set_directory(folder);
        for (kind, endings) in kinds {
            // Old files have upper-case extensions, and only Linux's filters are case-sensitive.
            let capitals = endings.iter().map(|ending| ending.to_uppercase());
            let capitals = capitals.filter(|_| cfg!(target_os = "linux"));
            let all: Vec<_> = endings.iter().map(ToString::to_string).chain(capitals).collect();
            dialog = dialog.add_filter(kind, &all);
        }
        if let Some(window) = window.upgrade() {
            dialog = dialog.set_parent(&*window);
        }
        // macOS must open a dialog on the main thread. Only the waiting is done on another.
        let chosen: Pin<Box<dyn Future<Output = Option<FileHandle>> + Send>> = match name {
            Some(name) => Box::pin(dialog.set_file_name(name).save_file()),
            None => Box::pin(dialog.pick_file()),
        };
        let (sender, receiver) = mpsc::channel();
        let context = context.clone();
        std::thread::spawn(move || {
            let _ = sender.send(pollster::block_on(chosen).map(|file| file.path().to_owned()));
            context.request_repaint();
        });
        receiver
    })
}
