"""SFTP: mailboxes on other people's servers, and those that we host with OpenSSH.

It moves files and decides nothing. It may import `intake` and any layer below it.
"""
