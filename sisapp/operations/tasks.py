from sisapp.celery import app
from sisapp.operations.broker import note_heartbeat


@app.task
def heartbeat() -> None:
    note_heartbeat()
