{% extends "batch/job.sh" %}

{% block directives %}
#SBATCH --job-name={{ name }}
#SBATCH --nodes={{ job.nodes }}
#SBATCH --ntasks={{ job.tasks }}
#SBATCH --time={{ time }}
{% if job.partition %}
#SBATCH --partition={{ job.partition }}
{% endif %}
{% if job.account %}
#SBATCH --account={{ job.account }}
{% endif %}
#SBATCH --signal=B:USR1@{{ job.margin }}
#SBATCH --output=job-%j.log
#SBATCH --open-mode=append
{% for directive in job.directives %}
#SBATCH {{ directive }}
{% endfor %}
{% endblock %}

{% block job_number %}
job_number=${1:-1}
set --  # OpenFOAM's bashrc would read the arguments as its own
{% endblock %}

{% block continuation %}
cd "$SLURM_SUBMIT_DIR" && sbatch --dependency="afterany:$SLURM_JOB_ID" "$script" $((job_number + 1))
{% endblock %}
