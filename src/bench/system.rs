//! The machine that a result is from, and how busy it was. Nothing here names the computer or its user.

use serde::{Deserialize, Serialize};

/// What a browser does not tell is `None`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct System {
    pub os: String,
    pub cpu: Option<String>,
    /// Logical ones.
    pub cores: Option<usize>,
    /// In units of 2³⁰ bytes.
    pub memory_gb: Option<f64>,
    /// The day of the run in UTC, as YYYY-MM-DD.
    pub date: String,
}

fn today() -> String {
    let since_epoch = web_time::SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let moment = humantime::format_rfc3339_seconds(std::time::UNIX_EPOCH + since_epoch).to_string();
    moment.split('T').next().unwrap_or_default().into()
}

pub use imp::Watch;

#[cfg(not(target_family = "wasm"))]
mod imp {
    use std::time::Instant;

    use sysinfo::{
        CpuRefreshKind, MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, RefreshKind,
    };

    use crate::bench::system::{System, today};

    /// Watches the machine during a run.
    pub struct Watch {
        /// `None` on a system that tells nothing.
        system: Option<sysinfo::System>,
        began: Instant,
        /// The processor time that ramula had used by then, in seconds.
        own_time: f64,
    }

    fn own_time(system: &mut sysinfo::System) -> Option<f64> {
        let id = sysinfo::get_current_pid().ok()?;
        let wanted = ProcessRefreshKind::nothing().with_cpu();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, wanted);
        Some(1e-3 * system.process(id)?.accumulated_cpu_time() as f64)
    }

    impl Watch {
        pub fn start() -> Self {
            let wanted = RefreshKind::nothing()
                .with_cpu(CpuRefreshKind::nothing().with_usage())
                .with_memory(MemoryRefreshKind::nothing().with_ram());
            let mut system = sysinfo::System::new_with_specifics(wanted).ok();
            let own_time = system.as_mut().and_then(own_time).unwrap_or(0.0);
            Self { own_time, system, began: Instant::now() }
        }

        pub fn system(&self) -> System {
            let os =
                sysinfo::System::long_os_version().unwrap_or_else(|_| std::env::consts::OS.into());
            let cpus = self.system.as_ref().map(sysinfo::System::cpus);
            let gigabytes =
                |system: &sysinfo::System| system.total_memory() as f64 / f64::from(1 << 30);
            System {
                os: format!("{os}, {}", std::env::consts::ARCH),
                cpu: cpus.and_then(<[_]>::first).map(|cpu| cpu.brand().trim().into()),
                cores: cpus.map(<[_]>::len),
                memory_gb: self
                    .system
                    .as_ref()
                    .map(|system| (10.0 * gigabytes(system)).round() / 10.0),
                date: today(),
            }
        }

        /// The fraction of all cores' time that other programs have taken since the start, if the run was long
        /// enough to tell.
        pub fn other_load(&mut self) -> Option<f64> {
            let seconds =
                Some(self.began.elapsed().as_secs_f64()).filter(|&seconds| seconds >= 1.0)?;
            let system = self.system.as_mut()?;
            system.refresh_cpu_usage();
            let all = f64::from(system.global_cpu_usage()) / 100.0;
            let own = (own_time(system)? - self.own_time) / (seconds * system.cpus().len() as f64);
            Some((all - own).max(0.0))
        }
    }
}

#[cfg(target_family = "wasm")]
mod imp {
    use wasm_bindgen::prelude::{JsValue, wasm_bindgen};

    use crate::bench::system::{System, today};

    #[wasm_bindgen]
    extern "C" {
        #[wasm_bindgen(thread_local_v2, js_namespace = navigator, js_name = userAgent)]
        static AGENT: String;
        #[wasm_bindgen(thread_local_v2, js_namespace = navigator, js_name = platform)]
        static PLATFORM: String;
        #[wasm_bindgen(thread_local_v2, js_namespace = navigator, js_name = hardwareConcurrency)]
        static CORES: JsValue;
    }

    /// A page cannot see other programs.
    pub struct Watch;

    impl Watch {
        pub fn start() -> Self {
            Self
        }

        pub fn system(&self) -> System {
            let agent = AGENT.with(String::clone);
            // A browser also names those that it descends from, so the most particular is looked for first.
            let named = |name| agent.split(' ').find(|word| word.contains(name))?.split('.').next();
            let browser = ["Firefox/", "Edg/", "Chrome/", "Safari/"].into_iter().find_map(named);
            System {
                os: format!(
                    "{} on {}",
                    browser.unwrap_or("A browser").replace('/', " "),
                    PLATFORM.with(String::clone)
                ),
                cores: CORES.with(JsValue::as_f64).map(|cores| cores as usize),
                date: today(),
                ..System::default()
            }
        }

        pub fn other_load(&mut self) -> Option<f64> {
            None
        }
    }
}
