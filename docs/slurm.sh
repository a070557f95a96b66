#!/bin/bash
#SBATCH --nodes=4 --ntasks-per-node=1 --cpus-per-task=16 --mem-per-cpu=2G --time=02:00:00
#
# Runs one epimend command on a Dask cluster that only this job can use, and exits as it does.
# Submit it with epimend's environment active, from a folder that every node shares:
#
#     sbatch slurm.sh reproduce --data data --out results --seed 1
set -euo pipefail

private=$(mktemp -d "$PWD/.epimend-job-XXXXXX") # Only its owner can read it.
log="dask-${SLURM_JOB_ID:-$$}.log"
finish() {
    trap '' TERM INT
    for process in ${study:-} ${workers:-} ${scheduler:-}; do
        kill "$process" 2>/dev/null && wait "$process" || true
    done
    rm -rf "$private"
}
trap finish EXIT
trap 'exit 143' TERM
trap 'exit 130' INT

# Dask runs any code that reaches it, so every connection must show this job's own certificate.
openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 90 \
    -subj /CN=epimend-job -keyout "$private/key.pem" -out "$private/cert.pem" 2>>"$log" ||
    { echo "openssl could not make a certificate; see $log" >&2; exit 1; }
export DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION=True
export DASK_DISTRIBUTED__COMM__TLS__CA_FILE="$private/cert.pem"
for role in SCHEDULER WORKER CLIENT; do
    export "DASK_DISTRIBUTED__COMM__TLS__${role}__CERT=$private/cert.pem"
    export "DASK_DISTRIBUTED__COMM__TLS__${role}__KEY=$private/key.pem"
done
# Even with no dashboard Dask opens a web server, which asks for no certificate. Leave it empty.
export DASK_DISTRIBUTED__SCHEDULER__HTTP__ROUTES="[]" DASK_DISTRIBUTED__WORKER__HTTP__ROUTES="[]"
closed=(--protocol tls --no-dashboard --dashboard-address 127.0.0.1:0)

dask scheduler "${closed[@]}" --host "$(hostname)" --port 0 \
    --scheduler-file "$private/scheduler" >>"$log" 2>&1 &
scheduler=$!
until address=$(grep -so -m 1 'tls://[^"]*' "$private/scheduler"); do
    kill -0 "$scheduler" 2>/dev/null || { echo "The Dask scheduler did not start; see $log" >&2; exit 1; }
    sleep 0.2
done

cpus=${SLURM_CPUS_PER_TASK:-1}
threads=$((cpus < 4 ? cpus : 4))
srun --export=ALL --cpus-per-task="$cpus" dask worker "$address" "${closed[@]}" \
    --nworkers $((cpus / threads)) --nthreads "$threads" >>"$log" 2>&1 &
workers=$!

# In the background, since the shell hears no signal while it waits for a command in front.
EPIMEND_MAX_WAIT=${EPIMEND_MAX_WAIT:-300} epimend "$@" --scheduler "$address" &
study=$!
wait "$study"
