//! Background work: on a thread of its own or, in a browser, between the UI's frames.

mod server;
mod worker;

pub use server::{Server, Task, receive};
pub use worker::Worker;
