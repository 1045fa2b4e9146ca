#!/usr/bin/python3
"""Writes Samples/ with programs other than ours. Needs Octave with its control package, SciPy and h5py.

Every plant-* file holds the problem of Inputs.Plant, and every models-* file adds two models to it.
Every rival-* file holds A and B beside a variable sys, whose system has the outputs C.
Every system* file holds objects of a control toolbox, and no A.
"""
import io, os, pathlib, struct, subprocess, zipfile, zlib
import h5py, numpy as np, scipy.io, scipy.signal, scipy.sparse

os.chdir(pathlib.Path(__file__).parent / "Samples")
A = np.array([[-1, 2.5, 0], [0, -3, 4], [5, 0, -6.25]])
B = np.array([[1, 0], [-2, 3], [0, 1]])
Q = np.array([1.5, 2, 0.25])
MASK = np.array([[1, 0, 1], [0, 1, 1]], bool)
C = np.array([[1., 0, 2]])
PLANT = dict(A=A, B=B, Q=Q, structure=MASK, feedback="negative")

subprocess.run(["octave", "--quiet", "--eval", """
    save_header_format_string('# Written by Octave');
    A = sparse([-1 2.5 0; 0 -3 4; 5 0 -6.25]); B = int8([1 0; -2 3; 0 1]); Q = diag(single([1.5 2 0.25]));
    structure = sparse(logical([1 0 1; 0 1 1])); feedback = 'negative';
    t = 0:0.5:2; z = [1 2i]; notes = {sprintf('first\\n# name: R'), ones(2, 2, 2)};
    save -v6 plant-v6.mat; save -v7 plant-v7.mat;
    R = 7; f = @(x) R * x; clear R; save -text plant-text.mat; clear f;
    data.plant = struct('A', A, 'B', B);
    save -v7 plant-struct.mat data Q structure feedback; save -text plant-struct-text.mat data Q structure feedback;
    models = struct('name', {'light', 'heavy'}, 'B', {[], 2 * B});
    save -v7 models-v7.mat A B Q structure feedback models; save -text models-text.mat A B Q structure feedback models;
"""], check=True)

scipy.io.savemat("plant-v4.mat", {**PLANT, "A": scipy.sparse.csc_matrix(A), "B": B.astype("i2"), "structure": MASK.astype("u1")}, format="4")
scipy.io.savemat("complex.mat", dict(A=A + 1j * (A == 4), B=B))
scipy.io.savemat("huge-sparse.mat", dict(A=scipy.sparse.csc_matrix((200001, 200001)), B=B), do_compression=True)
np.savez("plant.npz", **{**PLANT, "A": np.asfortranarray(A.astype(">f4")), "B": B.astype(">i2"), "Q": Q.astype("f2")})
np.savez_compressed("plant-compressed.npz", **{**PLANT, "A": A.astype(np.longdouble), "Q": Q.astype(complex)}, log=np.array([{}], object))
np.savez("pickle.npz", A=A.astype(object), B=B)
with zipfile.ZipFile("huge.npz", "w") as archive:
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, dict(descr="<f8", fortran_order=False, shape=(100000, 100000)))
    archive.writestr("A.npy", header.getvalue())


# No program at hand writes big-endian files or class instances, so these follow MathWorks' "MAT-File Format".
def element(kind, data):
    return struct.pack(">II", kind, len(data)) + data + bytes(-len(data) % 8)


def array(name, value):
    is_text = isinstance(value, str)
    shape = (1, len(value)) if is_text else np.atleast_2d(value).shape
    data = element(4, value.encode("utf-16-be")) if is_text else element(9, value.astype(">f8").tobytes("F"))
    return element(14, element(6, struct.pack(">II", 4 if is_text else 6, 0)) + element(5, struct.pack(">ii", *shape)) + element(1, name.encode()) + data)


def level5(path, arrays):
    packed = map(zlib.compress, arrays)
    pathlib.Path(path).write_bytes(b"MATLAB 5.0 MAT-file".ljust(124) + b"\1\0MI" + b"".join(struct.pack(">II", 15, len(p)) + p for p in packed))


level5("plant-big-endian.mat", [array(*item) for item in PLANT.items()])
level5("object.mat", [element(14, element(6, struct.pack(">II", 17, 0)) + element(1, b"sys") + element(1, b"MCOS") + element(1, b"ss"))])
with open("plant-v4-big-endian.mat", "wb") as out:
    for name, value in PLANT.items():
        is_text = isinstance(value, str)
        value = np.atleast_2d(list(value.encode()) if is_text else value).astype(">f8")
        out.write(struct.pack(">5i", 1000 + is_text, *value.shape, 0, len(name) + 1) + name.encode() + b"\0" + value.tobytes("F"))
for path in "plant-big-endian.mat", "plant-v4-big-endian.mat":
    assert (scipy.io.loadmat(path)["A"] == A).all()


def labelled(item, kind, **attributes):
    item.attrs.update(MATLAB_class=np.bytes_(kind), **attributes)
    return item


def dataset(group, name, value):
    if isinstance(value, str):
        return labelled(group.create_dataset(name, data=np.array([list(value.encode())], "u2").T), "char")
    return labelled(group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip" if name == "B" else None), "double")


def version73(path, fill):
    with h5py.File(path, "w", userblock_size=512) as out:
        fill(out)
    with open(path, "r+b") as out:
        out.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def plant73(out):
    plant = labelled(out.create_group("plant"), "struct")
    sparse, columns = labelled(plant.create_group("A"), "double", MATLAB_sparse=np.uint64(3)), scipy.sparse.csc_matrix(A)
    sparse["data"], sparse["ir"], sparse["jc"] = columns.data, columns.indices.astype("u8"), columns.indptr.astype("u8")
    dataset(plant, "B", B.astype(">i4"))
    for name, value in dict(Q=Q.astype(">f8"), structure=MASK.astype("u1"), feedback="negative").items():
        dataset(out, name, value)


def models73(out):
    plant73(out)
    refs, models = out.create_group("#refs#"), labelled(out["plant"].create_group("models"), "struct")
    for field, values in dict(name=["light", "heavy"], B=[B, 2 * B]).items():
        models[field] = np.array([[dataset(refs, f"{field}{k}", value).ref] for k, value in enumerate(values)], h5py.ref_dtype)


version73("plant-v73.mat", plant73)
version73("models-v73.mat", models73)
version73("huge-v73.mat", lambda out: labelled(out.create_dataset("A", (100000, 100000), "f8", chunks=(10, 10)), "double"))


# Systems that lie beside A and B.
subprocess.run(["octave", "--quiet", "--eval", """
    pkg load control; warning off; save_header_format_string('# Written by Octave');
    A = [-1 2.5 0; 0 -3 4; 5 0 -6.25]; B = [1 0; -2 3; 0 1]; C = [1 0 2];
    function both(name, varargin)
        evalin('base', ['save -v7 ' name '-v7.mat A B sys ' varargin{:} '; save -text ' name '-text.mat A B sys ' varargin{:}]);
    end
    sys = {'note', struct('A', A, 'B', B, 'C', C)}; both('rival-cell');
    sys = struct('A', A, 'B', B, 'C', {eye(3), C}, 'log', ones(2, 2, 2)); both('rival-array');
    sys = cell(1, 1, 2); sys{1} = ones(2, 2, 2); sys{2} = ss(A, B, C, 0); both('rival-object');
    sys = {ss(A, B, C, 0, 0.1)}; both('sampled-object', 'C');
    sys = {ss(A, B, C, 0)}; save -text agreeing-object-text.mat A B C sys;
"""], check=True)
np.savez("rival-pickle.npz", A=A, B=B, sys=dict(A=A, B=B, C=C))
np.savez("rival-scipy.npz", A=A, B=B, sys=scipy.signal.StateSpace(A, B, C, np.zeros((1, 2))))
np.savez("rival-record.npz", A=A, B=B, sys=np.array([(A, C)], [("A", "f8", (3, 3)), ("C", "f8", (1, 3))]))
OPAQUE = element(14, element(6, struct.pack(">II", 17, 0)) + element(1, b"") + element(1, b"MCOS") + element(1, b"ss"))
level5("rival-opaque.mat", [array("A", A), array("B", B),
                            element(14, element(6, struct.pack(">II", 1, 0)) + element(5, struct.pack(">ii", 1, 1)) + element(1, b"sys") + OPAQUE)])


def rival73(fill):
    def write(out):
        dataset(out, "A", A), dataset(out, "B", B)
        refs = out.create_group("#refs#")
        out["sys"] = np.array([[item.ref] for item in fill(refs)], h5py.ref_dtype)
        labelled(out["sys"], "cell")
    return write


def struct73(refs):
    system = labelled(refs.create_group("b"), "struct")
    for name, value in dict(A=A, B=B, C=C).items():
        dataset(system, name, value)
    return [dataset(refs, "a", "note"), system]


version73("rival-cell-v73.mat", rival73(struct73))
version73("rival-object-v73.mat", rival73(lambda refs: [
    dataset(refs, "a", np.ones((2, 2, 2))), labelled(refs.create_dataset("b", (1, 6), "u4"), "ss", MATLAB_object_decode=np.int32(3))]))


# Systems inside objects. Octave cannot write those of MATLAB, so Store lays them out as the matio package for Python describes.
subprocess.run(["octave", "--quiet", "--eval", """
    warning off; save_header_format_string('# Written by Octave');
    A = [-1 2.5 0; 0 -3 4; 5 0 -6.25]; B = [1 0; -2 3; 0 1]; plant = struct('A', A, 'B', B, 'C', [1 0 2]);
    sys = containers.Map({'plant'}, {plant}); save -v7 rival-map-octave.mat A B sys;
    sys = @(x) plant.C * x; save -text rival-handle-text.mat A B sys;
"""], check=True)
np.save("pickled-system.npy", dict(A=A, B=B, C=C))


class Object:
    def __init__(self, kind, **properties):
        self.kind, self.properties, self.number = kind, properties, None


class Store:
    """Numbers the objects of one file, and gathers their properties in one cell behind an index."""

    def __init__(self):
        self.names, self.classes, self.objects, self.values = [], [], [], []

    @staticmethod
    def position(items, item):
        items += [] if item in items else [item]
        return items.index(item) + 1

    def reference(self, item):
        kind = self.position(self.classes, self.position(self.names, item.kind.split(".")[-1]))
        if item.number is None:
            block = [len(item.properties)]
            self.objects.append((kind, block))
            item.number = len(self.objects)
            for name, value in item.properties.items():
                value = self.inside(value)
                block += [self.position(self.names, name), 1, len(self.values)]
                self.values.append(value)
        return np.array([[0xDD000000, 2, 1, 1, item.number, kind]], "u4").T

    def inside(self, value):
        if isinstance(value, dict):
            return {name: self.inside(member) for name, member in value.items()}
        return self.reference(value) if isinstance(value, Object) else [*map(self.inside, value)] if isinstance(value, list) else value

    def cell(self, order):
        names = "".join(name + "\0" for name in self.names).encode()
        names += bytes(-len(names) % 8)
        regions = [[0] * 4 + [word for name in self.classes for word in (0, name, 0, 0)], [],
                   [0] * 6 + [word for k, (kind, _) in enumerate(self.objects, 1) for word in (kind, 0, 0, 0, k, k)],
                   [0, 0] + [word for _, block in self.objects for word in block + [0] * (len(block) % 2)], [0, 0] * (len(self.objects) + 1), [], []]
        starts = np.cumsum([40 + len(names)] + [4 * len(region) for region in regions])
        index = np.array([4, len(self.names), *starts], order + "u4").tobytes() + names + np.array(sum(regions, []), order + "u4").tobytes()
        return [np.frombuffer(index, "u1")[:, None], 0.0, *self.values, [{}] * (len(self.classes) + 1)]


def opaque(name, kind, contents):
    return element(14, element(6, struct.pack(">II", 17, 0)) + element(1, name.encode()) + element(1, b"MCOS") + element(1, kind.encode()) + nested("", contents))


def nested(name, value):
    def head(kind, *shape):
        return element(6, struct.pack(">II", kind, 0)) + element(5, struct.pack(">ii", *shape)) + element(1, name.encode())
    if isinstance(value, (bytes, str)):
        return value if isinstance(value, bytes) else array(name, value)
    if isinstance(value, list):
        return element(14, head(1, len(value), 1) + b"".join(nested("", item) for item in value))
    if isinstance(value, dict):
        fields = element(5, struct.pack(">i", 32)) + element(1, b"".join(field.encode().ljust(32, b"\0") for field in value))
        return element(14, head(2, 1, 1) + fields + b"".join(nested("", member) for member in value.values()))
    value = np.atleast_2d(value)
    kinds = {"uint8": (9, 2, "u1"), "uint32": (13, 6, ">u4"), "uint64": (15, 13, ">u8")}.get(value.dtype.name)
    return element(14, head(kinds[0], *value.shape) + element(kinds[1], value.astype(kinds[2]).tobytes())) if kinds else array(name, value)


def objects5(path, beside=dict(A=A, B=B), **variables):
    store = Store()
    arrays = [opaque(name, item.kind, store.reference(item)) for name, item in variables.items()]
    subsystem = b"\1\0MI\0\0\0\0" + nested("", dict(MCOS=opaque("", "FileWrapper__", store.cell(">"))))
    level5(path, [*(array(*item) for item in beside.items()), *arrays, nested("", np.frombuffer(subsystem, "u1"))])


def objects73(path, beside=dict(A=A, B=B), **variables):
    def write(out):
        def put(group, name, value):
            if isinstance(value, list):
                group[name] = np.array([[put(refs, str(next(counter)), item).ref for item in value]], h5py.ref_dtype)
                return labelled(group[name], "cell")
            if isinstance(value, dict):
                members = labelled(group.create_group(name), "struct")
                for field, member in value.items():
                    put(members, field, member)
                return members
            item = dataset(group, name, value)
            return labelled(item, item.dtype.name) if item.dtype in ("u4", "u8") else item
        store, refs, counter = Store(), out.create_group("#refs#"), iter(range(1000))
        for name, value in beside.items():
            dataset(out, name, value)
        for name, item in variables.items():
            labelled(put(out, name, store.reference(item)), item.kind, MATLAB_object_decode=np.int32(3))
        labelled(put(out.create_group("#subsystem#"), "MCOS", store.cell("<")), "FileWrapper__", MATLAB_object_decode=np.int32(3))
    version73(path, write)


def mapped(**entries):
    return Object("containers.Map", serialization=dict(keys=[*entries], values=[*entries.values()]))


def table(**columns):
    return Object("table", data=[*columns.values()], varnames=[*columns])


objects73("rival-map-v73.mat", sys=mapped(C=C))
objects5("rival-table-v7.mat", sys=table(A=[A], B=[B], C=[C]))
objects5("rival-class-v7.mat", sys=Object("Rig", motor=Object("Motor", A=A, B=B, C=C)))
level5("rival-closed-v7.mat", [array("A", A), array("B", B), opaque("sys", "Rig", np.array([[0xDD000000, 2, 1, 1, 1, 1]], "u4").T)])
ring = Object("Node")
ring.properties["next"] = Object("Node", next=ring)
objects5("ordinary-objects-v7.mat", log=table(A=np.ones((5, 1)), B=np.ones((5, 1)), C=np.ones((5, 1))), gains=mapped(k=2.0), ring=ring, sys=mapped(plant=Object("ss")))


# Systems as the plant, with the properties that MATLAB's control toolbox saves.
def strings(*texts):
    units = "".join(texts).encode("utf-16-le")
    words = [1, 2, len(texts), 1, *map(len, texts), *np.frombuffer(units + bytes(-len(units) % 8), "<u8").tolist()]
    return Object("string", any=np.array([words], "u8"))


def ss(Ts=0., d=np.zeros((2, 2)), e=np.zeros((0, 0)), states=None, Input=(0., 0), Output=(0., 0), Internal=(), **names):
    delay = dict(Input=np.array([Input]).T, Output=np.array([Output]).T, Internal=np.array([Internal]).T)
    data = Object("ltipack.ssdata", a=A, b=B, c=np.array([[1., 0, 2], [0, 1, 0]]), d=d, e=e, Delay=delay, Ts=Ts, **dict(StateName=states) if states else {})
    return Object("ss", Data_=data, IOSize_=np.array([2., 2]), **names)


def tf(num, den, size, Ts=0., **delay):
    zeros = dict(Input=np.zeros((size[1], 1)), Output=np.zeros((size[0], 1)), IO=np.zeros(size))
    data = Object("ltipack.tfdata", num=[np.array(row, float) for row in num], den=[np.array(row, float) for row in den], Delay=zeros | delay, Ts=Ts)
    return Object("tf", Data_=data, IOSize_=np.array(size, float))


def rig():
    return ss(0.1, np.array([[0., 1], [0, 0]]), np.diag([1., 2, 4]), strings("angle", "", "Δ pressure"), InputName_=["valve", "fan"], OutputName_=strings("pitch", "flow"))


objects5("system-v7.mat", dict(Q=Q, Ts=np.array(5.)), sys=rig())
objects73("system-v73.mat", dict(Q=Q, Ts=np.array(5.)), sys=rig())
objects5("system-beside-v7.mat", sys=ss(Input=(0.5, 0)))
objects5("systems-v7.mat", dict(Ts=np.array(5.), D=np.ones((2, 2))), plain=ss(), open=ss(-1., TimeUnit_="minutes"),
         late=ss(0.25, Input=(2., 0), Output=(1., 1)), skewed=ss(Output=(1., 2)), looped=ss(Internal=(0.5,)),
         lag=tf([[0, 2]], [[3, 1]], (1, 1), IO=np.array(0.5), Input=np.array(0.25)),
         grid=tf([[k] for k in range(1, 7)], [[1, k] for k in range(1, 7)], (2, 3), IO=np.array([[1., 2, 3], [4, 5, 6]]), Output=np.array([[0.], [10]])))
objects5("system-and-controller-v7.mat", {}, G=ss(), C=tf([[1]], [[1]], (1, 1)))
objects5("system-and-fraction-v7.mat", dict(num=np.array([2.]), den=np.array([3., 1])), G=tf([[0, 2]], [[3, 1]], (1, 1), IO=np.array(0.5)))
subprocess.run(["octave", "--quiet", "--eval", """
    pkg load control; save_header_format_string('# Written by Octave');
    A = [-1 2.5 0; 0 -3 4; 5 0 -6.25]; B = [1 0; -2 3; 0 1]; Q = [1.5 2 0.25]; Ts = 5;
    sys = dss(A, B, [1 0 2; 0 1 0], [0 1; 0 0], diag([1 2 4]), 0.1, 'stname', {'angle', '', 'Δ pressure'}, 'inname', {'valve', 'fan'}, 'outname', {'pitch', 'flow'});
    save -text system-text.mat sys Q Ts;
    grid = tf({1, 3, 5; 2, 4, 6}, {[1 1], [1 3], [1 5]; [1 2], [1 4], [1 6]}); filter = filt([1 2], [1 3 4], 0.5);
    design.R = 3; design.plants = {ss(A, B)}; design.sys = ss(2 * A, B);
    save -text systems-text.mat grid filter design;
"""], check=True)
