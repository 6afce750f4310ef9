addtask build
do_build[deptask] = "do_build"
do_build() {
	:
}
