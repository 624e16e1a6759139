{% extends "batch/job.sh" %}

{% block directives %}
#PBS -N {{ name }}
#PBS -l select={{ job.nodes }}:ncpus={{ job.tasks // job.nodes }}:mpiprocs={{ job.tasks // job.nodes }}
#PBS -l walltime={{ time }}
{% if job.partition %}
#PBS -q {{ job.partition }}
{% endif %}
{% if job.account %}
#PBS -A {{ job.account }}
{% endif %}
#PBS -j oe
#PBS -r n
#PBS -V
{% for directive in job.directives %}
#PBS {{ directive }}
{% endfor %}
{% endblock %}

{% block job_number %}
job_number=${FOAMOPT_JOB:-1}
{% endblock %}

{% block warning %}

# PBS gives no warning of the time limit, so the job keeps its own clock.
(while [ "$SECONDS" -lt {{ job.seconds - job.margin }} ] && kill -0 $$; do sleep 1; done; kill -USR1 $$) &>/dev/null &
{% endblock %}

{% block continuation %}
export FOAMOPT_JOB=$((job_number + 1))
cd "$PBS_O_WORKDIR" && qsub -W "depend=afterany:$PBS_JOBID" -v "FOAMOPT_JOB=$FOAMOPT_JOB" "$script"
{% endblock %}
