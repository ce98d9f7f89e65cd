//! What each command calls, and where its files go.

use super::folder::Folder;
use super::journal::TrialsFile;
use super::settings::{Command, Job, config};
use super::{advice, console, progress, resolve};
use anyhow::Result;
use barbell_pipeline::{Damping, Handle, Parameter};
use std::sync::Arc;

/// Whether everything converged and passed its checks.
pub fn run(job: &Job) -> Result<bool> {
    let journal = Arc::new(TrialsFile::within(&job.folder()));
    // The pool has no other work, so its idle threads may spin.
    let handle = Handle::new().spinning().spelling(advice::as_flag).journal(journal.clone());
    let handle = console::connect(if job.settings.quiet { handle } else { progress::show(handle) }, job.settings.quiet);
    let folder = Folder::open(job)?;
    let succeeded = match job.command {
        Command::Compare | Command::Solve => single(job, &handle, folder)?,
        Command::Sweep => sweep(job, &handle, folder)?,
        Command::Damping => damping(job, folder)?,
    };
    if !handle.is_cancelled() {
        journal.forget()?;
    }
    Ok(succeeded)
}

fn single(job: &Job, handle: &Handle, folder: Folder) -> Result<bool> {
    let problem = resolve::problem(&job.settings, handle)?;
    let study = resolve::study(&job.settings, job.command == Command::Compare, handle)?;
    let mut results = study.run(&problem, handle)?;

    folder.record(&config::record(job.command, &resolve::with_defaults(job, &problem, &study, &results))?)?;
    job.settings.exports().try_for_each(|export| results.export(export, &folder))?;
    results.write(&folder)?;
    folder.finish(job, &results, &results.to_string())?;
    Ok(results.succeeded())
}

fn sweep(job: &Job, handle: &Handle, folder: Folder) -> Result<bool> {
    let vary = &job.settings.vary.as_ref().expect("the job was checked").0;
    let mut settings = job.settings.clone();
    if vary.parameter == Parameter::Lobes && !settings.is_barbell() {
        let shape = settings.file().map_or("the polygon".into(), |file| file.display().to_string());
        console::warning(&format!("a sweep over dumbbells is of barbells, so {shape} is not used"));
        (settings.polygon, settings.outline, settings.mesh, settings.matrix, settings.mass, settings.refine) =
            Default::default();
    }
    let settings = &settings;
    let racing = vary.parameter.concerns_methods() || !settings.variants.method.is_empty() || !settings.runs.is_empty();
    let (problem, study) = (resolve::problem(settings, handle)?, resolve::study(settings, racing, handle)?);
    let mut sweep = study.sweep(&problem, vary.parameter, &vary.values, handle)?;

    folder.record(&config::record(job.command, settings)?)?;
    sweep.write(&folder)?;
    folder.finish(job, &sweep, &sweep.to_string())?;
    Ok(sweep.succeeded())
}

fn damping(job: &Job, folder: Folder) -> Result<bool> {
    let damping = Damping::new(&job.settings.variants.beta).figures(job.settings.formats());
    folder.record(&config::record(job.command, &job.settings)?)?;
    damping.write(&folder)?;
    folder.finish(job, &damping, "Drew the damping of an error mode.")?;
    Ok(true)
}
