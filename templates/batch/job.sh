#!/bin/bash
{% for directive in directives %}
{{ scheduler.prefix }} {{ directive }}
{% endfor %}

# Written by `foamopt submit`. Shortly before its time limit, or on SIGUSR1, the job stops the run
# and queues a continuation, which starts from the checkpoint.
job_number={{ scheduler.job_number }}
set --  # OpenFOAM's bashrc would read the arguments as its own
last_job={{ job.continuations + 1 }}
script=$(realpath "$0")
out_of_time=
trap 'out_of_time=yes' USR1
{% if not scheduler.warns_of_limit %}

# The scheduler gives no warning of the time limit, so the job keeps its own clock.
(while [ "$SECONDS" -lt {{ job.seconds - job.margin }} ] && kill -0 $$; do sleep 1; done; kill -USR1 $$) &>/dev/null &
{% endif %}

cd {{ folder | shell }} || exit 2
export FOAMOPT_CACHE={{ cache | shell }}
{% for line in job.setup %}
{{ line }}
{% endfor %}

foamopt=({{ command | map("shell") | join(" ") }})
{% if first_only %}
if [ "$job_number" = 1 ] && [ "${SLURM_RESTART_COUNT:-0}" = 0 ]; then
    foamopt+=({{ first_only | map("shell") | join(" ") }})
fi
{% endif %}

echo "foamopt: job $job_number of at most $last_job"
set +e
"${foamopt[@]}" &
run=$!
cancelled=
trap 'out_of_time=yes; kill -TERM "$run" 2>/dev/null' USR1
trap 'cancelled=yes; kill -TERM "$run" 2>/dev/null' TERM INT
[ -z "$out_of_time" ] || kill -TERM "$run"

# A signal ends `wait` early, while the run is still saving its state.
while kill -0 "$run" 2>/dev/null; do wait "$run"; done
wait "$run"
status=$?

if [ "$status" != 143 ] || [ -z "$out_of_time" ] || [ -n "$cancelled" ]; then
    exit "$status"
fi
if [ "$job_number" -ge "$last_job" ]; then
    echo "foamopt: the run is not finished and no continuation is left. Submit it again to go on."
    exit "$status"
fi
echo "foamopt: stopped before the time limit; queueing a continuation"
{{ scheduler.continuation(job) }}
