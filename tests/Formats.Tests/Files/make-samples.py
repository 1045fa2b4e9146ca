#!/usr/bin/python3
"""Writes Samples/ with programs other than ours. Needs Octave with its control package, SciPy and h5py.

Every plant-* file holds the problem of Inputs.Plant, and every models-* file adds two models to it.
Every rival-* file holds A and B beside a variable sys, whose system has the outputs C.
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
scipy.io.savemat("huge-sparse.mat", dict(A=scipy.sparse.csc_matrix((5001, 5001)), B=B), do_compression=True)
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
