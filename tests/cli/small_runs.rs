//! A run of every command that takes milliseconds, for tests that go through all commands.

/// A script that makes a small file of every kind.
pub const MAKE_FILES: &str = r"
    gzip -dc testdata/viruses/dwv.fa.gz | sed -n 1,12p > a.fa
    gzip -dc testdata/viruses/vdv1dwv5.fa.gz | sed -n 1,12p > b.fa
    gzip -dc testdata/reads/bee.fq.gz | sed -n 1,80p > reads.fq
    sed -n 1,3p testdata/proteins.faa > proteins.faa
    cp $lineages lineages.csv
    touch empty
    lauter sketch dna -p k=21,scaled=10 --name-from-first a.fa b.fa -o db.zip
    lauter sketch dna -p k=21,scaled=10 a.fa -o flat.sig
    lauter sketch dna -p k=21,scaled=10,abund a.fa a.fa b.fa --name sample -o sample.sig
    lauter sketch dna -p k=21,num=20 a.fa b.fa -o num.sig
    lauter sketch dna -p k=21,scaled=10,abund empty -o hashless.sig
    lauter sketch translate -p protein,scaled=50 -p dayhoff,scaled=50 a.fa -o amino.sig
    lauter index db.lauter db.zip -t lineages.csv
    lauter gather sample.sig db.zip --threshold-bp 0 -o gather.csv
    lauter compare db.zip -o matrix --csv matrix.csv --labels-to labels.csv
    lauter sig collect db.zip -F csv -o manifest.csv
    lauter profile a.fa -d db.lauter -o profiled; cp profiled/a.result.json .
    lauter sig export flat.sig -o mash.json
    lauter scripts pairwise db.zip -k 21 --ani -o pairs.csv
    lauter index -F SBT tree.sbt.zip db.zip
    lauter lca index lineages.csv db.lca.json db.zip -k 21 --scaled 10 --split-identifiers
    echo murmur64,42,21,a,1 2 3 > mash.csv
    echo db.zip > list
    printf 'name,sketches,lineages\nsmall,db.zip,lineages.csv\n' > catalog.csv
    printf 'ident,name,lin\nNC_004830,one,0;1\nHM067437,two,0\n' > lins.csv
    printf 'name,genome_filename,protein_filename\na,a.fa,proteins.faa\n' > genomes.csv
    printf 'sample,fastq_1\nbee,reads.fq\n' > samples.csv";

/// Arguments with which a command succeeds among those files.
pub fn working_arguments(command: &str) -> &'static str {
    match command {
        "profile" => "reads.fq a.fa -d db.lauter -o out",
        "download" => "small --catalog catalog.csv",
        "deplete" => "reads.fq --host a.fa -o out.fq",
        "classify" => "reads.fq -d db.lauter -o out.tsv",
        "dereplicate" => "db.zip b.fa -o out.tsv",
        "report" => "a.result.json -o out",
        "sketch dna" | "sketch translate" => "a.fa reads.fq -o out.sig",
        "sketch protein" => "proteins.faa",
        "sketch fromfile" => "genomes.csv -o out.zip",
        "gather" | "prefetch" => "sample.sig db.lauter --threshold-bp 0 -o out.csv",
        "multigather" => "--query sample.sig --db db.zip --threshold-bp 0",
        "search" | "sig subtract" => "flat.sig db.zip",
        "index" => "out.lauter db.zip",
        "tax metagenome" | "tax genome" => "-g gather.csv -t lineages.csv -r genus -o out",
        "tax annotate" => "-g gather.csv -t lineages.csv",
        "tax prepare" => "-t lineages.csv -o out.db",
        "tax grep" => "virus -t lineages.csv",
        "tax summarize" => "lineages.csv",
        "plot" => "matrix",
        "dist" | "screen" => "a.fa b.fa",
        "sig overlap" | "sig inflate" => "sample.sig flat.sig",
        "sig manifest" | "sig collect" => "db.zip -o out",
        "sig check" => "db.zip --picklist lineages.csv:ident:ident -m out.csv",
        "sig grep" => "virus db.zip",
        "sig rename" => "sample.sig name",
        "sig downsample" => "sample.sig --scaled 20",
        "sig filter" | "sig flatten" => "sample.sig",
        "sig kmers" => "--signatures flat.sig --sequences a.fa --save-kmers out.csv",
        "sig import" => "mash.json",
        "sig export" => "flat.sig",
        "scripts singlesketch" => "a.fa reads.fq -o out.sig",
        "scripts manysketch" => "genomes.csv -o out.zip",
        "scripts fastgather" | "scripts fastmultigather" => "sample.sig db.zip -k 21 -t 0 -o out",
        "scripts manysearch" | "scripts multisearch" => "db.zip sample.sig -k 21 -o out",
        "scripts pairwise" | "scripts index" => "db.zip -k 21 -o out",
        "scripts cluster" => "pairs.csv -t 0.5 -o out",
        "scripts check" => "db.lauter",
        "compute" => "a.fa -o out.sig",
        "import_csv" => "mash.csv",
        "categorize" => "db.zip flat.sig --csv out.csv",
        "sbt_combine" => "out tree.sbt.zip",
        "lca index" => "lineages.csv out db.zip -k 21 --scaled 10 --split-identifiers",
        "lca classify" | "lca summarize" => "--db db.lca.json --query flat.sig",
        "lca rankinfo" => "db.lca.json",
        "lca compare_csv" => "lineages.csv lineages.csv --force",
        "completions" => "bash",
        "info" | "man" => "",
        _ => "db.zip",
    }
}
