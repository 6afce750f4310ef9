# A small distribution. Each recipe compiles a text from its own WORD and its dependencies' texts, and installs it.
# What is installed is kept in an archive under its unihash, from which setscene restores it.
BB_HASHCHECK_FUNCTION = "archived"
BB_SETSCENE_DEPVALID = "unneeded"
BB_BASEHASH_IGNORE_VARS += "ARCHIVES BB_TASKDEPDATA BB_WORKERCONTEXT"
ARCHIVES ?= "${TOPDIR}/archives"
INSTALLED = "${TMPDIR}/installed"
WORD ?= "${PN}"

def archived(sq_data, d, **_):
    return {task for task, name in sq_data["unihash"].items() if os.path.exists(d.expand("${ARCHIVES}/%s.tar" % name))}

def unneeded(task, involved, known, d):
    return len(involved) > 1

addhandler journal
journal[eventmask] = "bb.build.TaskStarted"
python journal() {
    mc = d.getVar("BB_CURRENT_MC")
    with open(d.expand("${TOPDIR}/journal"), "a") as file:
        print(*([] if mc in ("", "default") else [mc]), d.getVar("PN"), e.task[3:], sep=":", file=file)
}

addtask compile
do_compile[deptask] = "do_install"
do_compile[cleandirs] = "${B}/out"
do_compile() {
	echo "${WORD}" >> ${B}/out/${PN}
	for name in ${DEPENDS}; do
		cat ${INSTALLED}/$name >> ${B}/out/${PN}
	done
}

addtask install after do_compile before do_build
do_install[dirs] = "${INSTALLED} ${ARCHIVES}"
do_install[postfuncs] = "report_output archive"
do_install() {
	cp ${B}/out/${PN} ${INSTALLED}
}

python report_output() {
    if hasattr(bb.parse.siggen, "report_unihash"):
        bb.parse.siggen.report_unihash(d.expand("${INSTALLED}/${PN}"), "install", d)
}

archive() {
	tar -C ${INSTALLED} -cf ${T}/archive.tar ${PN}
	mv ${T}/archive.tar ${ARCHIVES}/${BB_UNIHASH}.tar
}

addtask install_setscene
do_install_setscene[dirs] = "${INSTALLED}"
do_install_setscene() {
	tar -xf ${ARCHIVES}/${BB_UNIHASH}.tar
}

addtask build
do_build[noexec] = "1"

# Says that it has got here, and waits until the test lets it go on.
pause() {
	touch ${TOPDIR}/$1.reached
	until [ -e ${TOPDIR}/$1.go ]; do sleep 0.05; done
}
