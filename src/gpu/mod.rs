//! The engine: grows a rule table on the GPU and draws it.
