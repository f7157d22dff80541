"""Files in memory."""

import io

import nashfast as nf


def written(obj, format="nfg", **options):
    stream = io.BytesIO()
    nf.write(obj, stream, format, **options)
    return stream.getvalue()
