#!/run/guest/busybox sh
# The guest's modprobe. It reads the folders that module_dir.py describes.

busybox=/run/guest/busybox
remove= first_time= quiet=

fail() {
	[ -n "$quiet" ] || echo "modprobe: $*" >&2
	exit 1
}

# Sets $file and $needs.
locate() {
	for folder in /run/guest/modules/*; do
		for suffix in ko builtin ko.xz ko.zst ko.gz; do
			file=$folder/$1.$suffix
			[ -e "$file" ] || continue
			needs=
			[ ! -e "$folder/$1.needs" ] || read -r needs <"$folder/$1.needs"
			return
		done
	done
	fail "module $1 is not in this guest's image"
}

loaded() {
	[ -e "/sys/module/$1/initstate" ]
}

load() {
	local name="$1" file needs needed plain status
	shift
	loaded "$name" && return
	locate "$name"
	for needed in $needs; do
		load "$needed"
	done
	plain=/run/tmp/$name.$$.ko
	case $file in
	*.builtin) return ;;
	*.xz) $busybox unxz -c "$file" >"$plain" ;;
	*.gz) $busybox gunzip -c "$file" >"$plain" ;;
	*.zst) zstd -dc "$file" >"$plain" ;;
	*) plain=$file ;;
	esac
	$busybox insmod "$plain" "$@"
	status=$?
	[ "$plain" = "$file" ] || $busybox rm -f "$plain"
	# Another modprobe may have been quicker.
	[ $status = 0 ] || { [ $status = 17 ] && loaded "$name"; } || fail "cannot load $name"
}

while :; do
	case $1 in
	-r | --remove) remove=1 ;;
	-q | --quiet) quiet=1 ;;
	--first-time) first_time=1 ;;
	--) shift; break ;;
	-*) fail "option $1 is not supported in a guest" ;;
	*) break ;;
	esac
	shift
done
[ $# -gt 0 ] || fail "usage: modprobe [-r] [-q] [--first-time] NAME [OPTION=VALUE]..."

if [ -n "$remove" ]; then
	for name; do
		name=${name//-/_}
		if loaded "$name"; then
			$busybox rmmod "$name" || fail "cannot unload $name"
		elif [ -n "$first_time" ]; then
			fail "module $name is not loaded"
		fi
	done
else
	name=${1//-/_}
	shift
	[ -z "$first_time" ] || ! loaded "$name" || fail "module $name is already loaded"
	load "$name" "$@"
fi
