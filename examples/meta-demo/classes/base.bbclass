python do_unpack() {
    fetcher = bb.fetch2.Fetch((d.getVar("SRC_URI") or "").split(), d)
    fetcher.download()
    fetcher.unpack(d.getVar("S"))
}
do_unpack[cleandirs] = "${S}"
do_unpack[vardeps] = "SRC_URI"
do_unpack[file-checksums] = "${@bb.fetch2.get_checksum_file_list(d)}"
addtask unpack

# A recipe compiles once those in its DEPENDS are installed.
do_compile[deptask] = "do_install"
do_compile[dirs] = "${B}"
addtask compile after do_unpack

do_install[cleandirs] = "${D}"
do_install[dirs] = "${B}"
addtask install after do_compile

do_build[noexec] = "1"
addtask build after do_install
