"""The names by which a notebook's kernel and the pipeline understand each other."""

# Beside what JupyterLab shows, each output of `Report` says under this type what kind it is.
MIME = "application/vnd.lccmaint+json"
# Where a notebook finds the results of another report, below its working folder.
RESULTS_READ = "results/{}.json"
# Names the reports folder for a notebook that runs outside the pipeline.
REPORTS_FOLDER = "LCCMAINT_REPORTS"
# Environment variables that the pipeline sets for the kernel.
OUTPUT_FOLDER = "LCCMAINT_OUTPUT"
NUMBERS_ONLY = "LCCMAINT_NUMBERS_ONLY"
# Tags of cells. The first two are in a report only with --show-code, and so are solutions, which
# otherwise do not even run. A slider's cell never runs in the pipeline.
LESSON, EXERCISE, SOLUTION, INTERACTIVE = "lesson", "exercise", "solution", "interactive"
