"""The measurements that scaling.py offers. Each gives one table."""
