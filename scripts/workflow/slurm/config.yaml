# Needs `pip install snakemake-executor-plugin-slurm`. Add slurm_account and slurm_partition under a key
# default-resources if your cluster has no defaults for them.
executor: slurm
jobs: 200
keep-going: true
rerun-incomplete: true
latency-wait: 60
